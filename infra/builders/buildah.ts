import { readFileSync } from "node:fs";
import type { BaseImage } from "../../schemas/built.ts";
import { quote } from "../../schemas/command.ts";
import { DOCKER_HUB, imageName, referenceOf, repositoryOf } from "../../schemas/image-name.ts";
import { networkFor } from "../../schemas/network.ts";
import { bytesOf } from "../outputs/gather.ts";
import type { Place } from "../sandbox/sandbox.ts";
import { packagePath } from "../system/home.ts";
import { pathInside } from "../workspace/interior.ts";
import { Workspace } from "../workspace/workspace.ts";
import { assertBuildahCan, USE_BUILDKIT } from "./buildah-limits.ts";
import { loginsFor, secretsOf } from "./credentials.ts";
import { type Base, baseImageOf, basesOf, platformsOf } from "./dockerfile.ts";
import { contentsOf, type Image, joinImages } from "./image.ts";
import {
  type Builder,
  enterContext,
  findBuilder,
  type Job,
  makePlace,
  secretFlags,
  takeImage,
  withLogins,
} from "./job.ts";

const POLICY = JSON.stringify({ default: [{ type: "insecureAcceptAnything" }] });
const DIGESTS = "{{.FromImageDigest}}{{range .OCIv1.RootFS.DiffIDs}} {{.}}{{end}}";

/**
 * A RUN step is held only by a chroot, which it may leave. So the sandbox of a build has no login, and the bases are
 * pulled beforehand in another. Each platform has a store of its own, as a store has one image for a name.
 */
export class Buildah implements Builder {
  readonly kind = "buildah";
  readonly #program: string;
  readonly #desk: Place;
  readonly #inside: string;
  readonly #platforms: string[];

  constructor(private readonly job: Job) {
    const { workspace, dockerfile, config, image } = job;
    this.#program = findBuilder(workspace, "buildah", `Install it (Linux only), or ${USE_BUILDKIT}.`);
    const insecure = Object.entries(config.registries ?? {}).flatMap(([host, { insecure }]) =>
      insecure ? `[[registry]]\nlocation = "${host}"\ninsecure = true\n` : [],
    );
    this.#desk = makePlace(workspace, "/waggle/image", {
      ...{ Dockerfile: dockerfile.text, ignored: dockerfile.ignored, "policy.json": POLICY },
      "nest.sh": readFileSync(packagePath("infra/builders/nest.sh"), "utf8"),
      "registries.conf": [`unqualified-search-registries = ["${DOCKER_HUB}"]\n`, ...insecure].join(""),
    });
    this.#inside = pathInside(workspace.site, this.#desk);
    this.#platforms = platformsOf(image);
  }

  async prepare(): ReturnType<Builder["prepare"]> {
    const { dockerfile, image, workspace } = this.job;
    const needs = this.#platforms.map((platform) => basesOf(dockerfile, image, platform));
    await assertBuildahCan(this.job, needs);
    if (needs.flat().length === 0) return { bases: [], layers: [] };
    const { site } = workspace;
    const untouched = await Workspace.open(site, { head: site.run.base, files: site.run.base });
    return this.#pull(untouched, needs).finally(() => untouched.close());
  }

  async build(mostBytes: number): Promise<Image> {
    const images: Image[] = [];
    for (const [index, platform] of this.#platforms.entries()) {
      const folder = `${this.#inside}/${index}`;
      const [id, destination] = [`${this.#inside}/id`, `dir:${folder}/image`].map(quote);
      const save = `builder push ${this.#policy} --quiet --disable-compression=false "$(cut -d: -f2 ${id})" ${destination}`;
      await this.#build(index, `The build of "${this.job.name}" for ${platform}`, [], save);
      images.push(await takeImage(this.job, this.#desk, folder, mostBytes - bytesOf(images.flatMap(contentsOf))));
    }
    return joinImages(images);
  }

  /** Every step is in the store by now, so none runs again. */
  async sendCache(): Promise<void> {
    const flags = ["--cache-to", repositoryOf(imageName(this.job.image.cache?.to ?? ""))];
    for (const index of this.#platforms.keys())
      await this.#build(index, `Sending the cache of "${this.job.name}"`, flags);
  }

  get #policy(): string {
    return `--signature-policy ${quote(`${this.#inside}/policy.json`)}`;
  }

  async #pull(workspace: Workspace, needs: Base[][]): ReturnType<Builder["prepare"]> {
    const { config, run } = this.job;
    const { site } = workspace;
    const hosts = needs.flat().map(({ name }) => name.host);
    const logins = await loginsFor(hosts, config, site.home.env);
    return withLogins(workspace, logins, async (place) => {
      await workspace.restart({
        ...{ network: networkFor(site.config, "build"), allow: Object.keys(config.registries ?? {}), nests: true },
        ...{ places: [this.#desk, place], env: { variables: {}, secrets: secretsOf(logins) } },
      });
      const pull = `builder pull ${this.#policy} --quiet --authfile ${quote(`${pathInside(site, place)}/config.json`)}`;
      const pulled = { bases: [] as BaseImage[], layers: [] as string[] };
      for (const [index, bases] of needs.entries()) {
        for (const { name, platform } of bases) {
          const reference = referenceOf(name);
          const script = `${this.#opening(index)}
            id=$(${pull} --platform ${quote(platform)} ${quote(`docker://${reference}`)})
            builder inspect --type image --format '${DIGESTS}' "$id"`;
          const printed = (await run(workspace, `The pull of ${reference}`, script)).trim().split("\n").at(-1);
          const [digest = null, ...layers] = printed?.match(/sha256:[0-9a-f]{64}/g) ?? [];
          pulled.bases.push(baseImageOf(name, digest));
          pulled.layers.push(...layers);
        }
      }
      return pulled;
    });
  }

  async #build(index: number, what: string, further: string[], then = ""): Promise<void> {
    const { workspace, image, dockerfile, config, network, granted, run } = this.job;
    const allow = Object.values(image.cache ?? {})
      .map((cache) => imageName(cache).host)
      .filter((host) => config.registries?.[host]);
    await workspace.restart({ network, allow, nests: true, places: [this.#desk], env: granted });
    const flags = [
      // Only Docker's format keeps SHELL and HEALTHCHECK.
      ...["--isolation", "chroot", "--format", "docker", "--layers", "--pull=never", "--iidfile", `${this.#inside}/id`],
      ...["--file", `${this.#inside}/Dockerfile`, "--platform", this.#platforms[index] ?? ""],
      ...(dockerfile.ignored === undefined ? [] : ["--ignorefile", `${this.#inside}/ignored`]),
      ...(image.target ? ["--target", image.target] : []),
      ...Object.entries(image.args ?? {}).map(([name, value]) => `--build-arg=${name}=${value}`),
      ...secretFlags(image),
      ...(image.cache?.from ? ["--cache-from", repositoryOf(imageName(image.cache.from))] : []),
      ...further,
    ];
    const build = `builder build ${this.#policy} ${flags.map(quote).join(" ")} .`;
    await run(workspace, what, [this.#opening(index), enterContext(this.job), build, then].join("\n"));
  }

  /** Defines `builder`. An overlay needs a file system that is not one itself, and without one each layer is copied. */
  #opening(index: number): string {
    const store = `${quote(`${this.#inside}/${index}/`)}$driver`;
    const nest = this.job.workspace.site.sandbox.relocates ? `bash ${quote(`${this.#inside}/nest.sh`)}` : "";
    return `set -e; export CONTAINERS_REGISTRIES_CONF=${quote(`${this.#inside}/registries.conf`)}
      builder() { ${nest} ${quote(this.#program)} --root ${store} --runroot ${store}-run --storage-driver $driver \\
        --storage-opt $driver.ignore_chown_errors=true "$@"; }
      driver=overlay; builder images >/dev/null 2>&1 || driver=vfs`;
  }
}
