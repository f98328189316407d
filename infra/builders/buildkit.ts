import { existsSync } from "node:fs";
import { type BuilderConfig, S3_CACHE } from "../../schemas/build-config.ts";
import { quote } from "../../schemas/command.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { imageName, parseImageName, referenceOf } from "../../schemas/image-name.ts";
import type { Place } from "../sandbox/sandbox.ts";
import { pathInside } from "../workspace/interior.ts";
import { loginsFor, secretsOf } from "./credentials.ts";
import { allBasesOf, type Base, baseImageOf, fetchesOf } from "./dockerfile.ts";
import type { Image } from "./image.ts";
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

const TLS_FLAGS = { ca: "--tlscacert", cert: "--tlscert", key: "--tlskey" } as const;

/**
 * RUN steps run at the daemon. The sandbox holds only its client, so that may have logins and the host's network, as
 * long as no program is taken from where the repository could write.
 */
export class BuildKit implements Builder {
  readonly kind = "buildkit";
  readonly #program: string;
  readonly #desk: Place;
  readonly #inside: string;
  readonly #bases: Base[];

  constructor(
    private readonly job: Job,
    private readonly daemon: NonNullable<BuilderConfig["buildkit"]>,
  ) {
    const { workspace, dockerfile, image } = job;
    this.#program = findBuilder(workspace, "buildctl", "Install it from a release of BuildKit.");
    const files = { Dockerfile: dockerfile.text, "Dockerfile.dockerignore": dockerfile.ignored };
    this.#desk = makePlace(workspace, "/waggle/image", files);
    this.#inside = pathInside(workspace.site, this.#desk);
    this.#bases = allBasesOf(dockerfile, image);
  }

  /** The daemon pulls for itself. */
  async prepare(): ReturnType<Builder["prepare"]> {
    for (const cache of Object.values(this.job.image.cache ?? {})) this.#cacheAt(cache);
    return { bases: this.#bases.map(({ name }) => baseImageOf(name, null)), layers: [] };
  }

  async build(mostBytes: number): Promise<Image> {
    await this.#solve(`The build of "${this.job.name}"`, ["--output", `type=oci,tar=false,dest=${this.#inside}/image`]);
    return takeImage(this.job, this.#desk, this.#inside, mostBytes);
  }

  /** `min` is the layers of the image itself, which have been scanned. */
  async sendCache(): Promise<void> {
    const { name, image } = this.job;
    const to = image.cache?.to ?? "";
    await this.#solve(`Sending the cache of "${name}"`, ["--export-cache", `${this.#cacheAt(to)},mode=min`], to);
  }

  async #solve(what: string, further: string[], destination = ""): Promise<void> {
    const { workspace, image, dockerfile, config, granted, run } = this.job;
    const others = [fetchesOf(dockerfile).syntax ?? "", image.cache?.from ?? "", destination];
    const names = [...this.#bases.map(({ name }) => name), ...others.flatMap((each) => parseImageName(each) ?? [])];
    const logins = await loginsFor(
      names.map(({ host }) => host),
      config,
      workspace.site.home.env,
    );
    const { flags, places } = this.#connection();
    await withLogins(workspace, logins, async (place) => {
      const own = { PATH: "/usr/bin:/bin", HOME: this.#inside, DOCKER_CONFIG: pathInside(workspace.site, place) };
      const env = { variables: { ...granted.variables, ...own }, secrets: [...granted.secrets, ...secretsOf(logins)] };
      await workspace.restart({ network: "host", env, places: [this.#desk, place, ...places] });
      const command = [this.#program, ...flags, "build", ...this.#flags(), ...further];
      await run(workspace, what, `${enterContext(this.job)}\n${command.map(quote).join(" ")}`);
    });
  }

  #flags(): string[] {
    const { image, network } = this.job;
    const options = [
      ...(image.target ? [`target=${image.target}`] : []),
      ...(image.platforms ? [`platform=${image.platforms.join(",")}`] : []),
      ...(network === "none" ? ["force-network-mode=none"] : []),
      ...Object.entries(image.args ?? {}).map(([name, value]) => `build-arg:${name}=${value}`),
    ];
    return [
      ...["--progress", "plain", "--frontend", "dockerfile.v0"],
      ...["--local", "context=.", "--local", `dockerfile=${this.#inside}`],
      ...options.flatMap((option) => ["--opt", option]),
      ...secretFlags(image),
      ...(image.cache?.from ? ["--import-cache", this.#cacheAt(image.cache.from)] : []),
    ];
  }

  /** The flags that reach the daemon, and the host's files that they name. */
  #connection(): { flags: string[]; places: Place[] } {
    const places: Place[] = [];
    const lend = (source: string): string => {
      if (!existsSync(source))
        throw new RunFailure("setup", `The worker has no ${source}. Mend builder.buildkit in config.yaml.`);
      const place = { source, target: `/waggle/daemon-${places.length}` };
      places.push(place);
      return pathInside(this.job.workspace.site, place);
    };
    const tls = (["ca", "cert", "key"] as const).flatMap((name) => {
      const path = this.daemon[name];
      return path ? [TLS_FLAGS[name], lend(path)] : [];
    });
    return { flags: ["--addr", this.daemon.address.replace(/(?<=^unix:\/\/).*/, lend), ...tls], places };
  }

  #cacheAt(cache: string): string {
    const { config, name } = this.job;
    const [, bucket, prefix] = cache.match(S3_CACHE) ?? [];
    if (!bucket) {
      const isInsecure = config.registries?.[imageName(cache).host]?.insecure;
      return `type=registry,ref=${referenceOf(imageName(cache))}${isInsecure ? ",registry.insecure=true" : ""}`;
    }
    const { region, endpoint } = config.buckets?.[bucket] ?? {};
    if (!region)
      throw new RunFailure(
        "build",
        `Builds may not use ${cache}. Add "${bucket}" to builder.buckets in the worker's config.yaml.`,
      );
    return [
      `type=s3,region=${region},bucket=${bucket},name=${name}`,
      ...(prefix ? [`prefix=${prefix.replace(/\/*$/, "/")}`] : []),
      ...(endpoint ? [`endpoint_url=${endpoint},use_path_style=true`] : []),
    ].join(",");
  }
}
