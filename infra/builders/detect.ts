import { posix } from "node:path";
import type { BuildConfig } from "../../schemas/build-config.ts";
import { jsonIn } from "../../schemas/json.ts";
import type { Tree } from "../git/tree.ts";
import { managerOf } from "../project/node.ts";
import { DOCKERFILE_NAMES } from "./dockerfile.ts";

interface Folder {
  has(path: string): boolean;
  read(path: string): Promise<string>;

  hasImage: boolean;
}

type Package = Required<Pick<BuildConfig, "run" | "outputs">>;

const DETECTORS = [node, python, go, cargo, maven, gradle];

/** Guesses what the folder `dir` builds: its package, the image of its Dockerfile, or both. */
export async function detectBuild(tree: Tree, dir: string, name: string): Promise<BuildConfig> {
  const has = (path: string): boolean => tree.has(posix.join(dir, path));
  const folder: Folder = {
    has,
    read: (path) => tree.read(posix.join(dir, path)),

    hasImage: DOCKERFILE_NAMES.some(has),
  };
  const found = (await Promise.all(DETECTORS.map((detector) => detector(folder)))).find(Boolean);
  const image =
    name
      .toLowerCase()
      .slice(0, 50)
      .match(/[a-z0-9]+/g)
      ?.join("-") ?? "image";
  return { ...found, ...(folder.hasImage && { images: { [image]: {} } }) };
}

/** A private package is an app, which its Dockerfile builds if it has one. */
async function node({ has, read, hasImage }: Folder): Promise<Package | undefined> {
  if (!has("package.json")) return undefined;
  const { name, version, scripts, packageManager, private: isPrivate } = Object(jsonIn(await read("package.json")));
  const { manager } = managerOf({ has }, String(packageManager));
  const command = manager === "npm" ? manager : `$(command -v ${manager} || echo corepack ${manager})`;
  const build = Object(scripts).build ? [`${command} run build`] : [];
  if (name && version && !isPrivate) return { run: [...build, `${command} pack`].join(" && "), outputs: ["*.tgz"] };
  return build[0] && !hasImage ? { run: build[0], outputs: ["{dist,build,out}"] } : undefined;
}

async function python({ has, read }: Folder): Promise<Package | undefined> {
  if (!has("setup.py") && !/^\[build-system\]/m.test(await read("pyproject.toml"))) return undefined;
  const run = "if command -v uv >/dev/null; then uv build -o dist; else python3 -m pip wheel --no-deps -w dist .; fi";
  return { run, outputs: ["dist/*.{whl,tar.gz}"] };
}

async function go({ has, hasImage }: Folder): Promise<Package | undefined> {
  return has("go.mod") && !hasImage ? { run: "go build -trimpath -o dist/ ./...", outputs: ["dist/*"] } : undefined;
}

async function cargo({ has, read, hasImage }: Folder): Promise<Package | undefined> {
  if (!has("Cargo.toml") || hasImage) return undefined;
  const isProgram = has("src/main.rs") || /^\[\[bin\]\]/m.test(await read("Cargo.toml"));
  return isProgram
    ? { run: "cargo install --locked --path . --root dist", outputs: ["dist/bin/*"] }
    : { run: "cargo package --allow-dirty", outputs: ["target/package/*.crate"] };
}

/** Their Dockerfiles mostly copy in a jar that was built before. */
async function maven({ has }: Folder): Promise<Package | undefined> {
  const run = `$(command -v mvn || echo ./mvnw) -B package -DskipTests`;
  return has("pom.xml") ? { run, outputs: ["**/target/*.{jar,war}"] } : undefined;
}

async function gradle({ has }: Folder): Promise<Package | undefined> {
  if (!["build", "settings"].some((name) => has(`${name}.gradle`) || has(`${name}.gradle.kts`))) return undefined;
  return {
    run: `${has("gradlew") ? "./gradlew" : "gradle"} --no-daemon assemble`,
    outputs: ["**/build/libs/*.{jar,war}"],
  };
}
