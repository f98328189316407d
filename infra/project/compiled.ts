import type { Guess, Project } from "./detect.ts";

/** Set-up also compiles, without running anything. Go's cache goes by content, so nothing stale can come of that. */
export async function detectGo(project: Project): Promise<Guess | undefined> {
  if (!project.has("go.mod")) return undefined;
  const setup = "go mod download && { go test -exec true ./... || true; }";
  return { stack: "go", setup, checks: [{ name: "test", run: "go test ./..." }] };
}

export async function detectCargo(project: Project): Promise<Guess | undefined> {
  if (!project.has("Cargo.toml")) return undefined;
  return { stack: "rust", setup: "cargo fetch", checks: [{ name: "test", run: "cargo test --no-fail-fast" }] };
}

/**
 * Maven and Gradle fetch a test runner only when they first run tests, so set-up runs them, and then cleans so that
 * no class of the base is left. Maven would also refuse, offline, what it knows came through the user's mirror.
 */
export async function detectMaven(project: Project): Promise<Guess | undefined> {
  if (!project.has("pom.xml")) return undefined;
  const maven = project.has("mvnw") && !project.isInstalled("mvn") ? "./mvnw" : "mvn";
  const warm = `${maven} -B -q test -Dmaven.test.failure.ignore=true && ${maven} -B -q clean`;
  const setup = `${warm} && find ~/.m2 -name _remote.repositories -delete`;
  return { stack: "maven", setup, checks: [{ name: "test", run: `${maven} -B -o -fae test` }] };
}

export async function detectGradle(project: Project): Promise<Guess | undefined> {
  if (!project.paths.some((path) => /^(build|settings)\.gradle(\.kts)?$/.test(path))) return undefined;
  const gradle = `${project.has("gradlew") ? "./gradlew" : "gradle"} --no-daemon`;
  const setup = `{ ${gradle} --continue test || ${gradle} testClasses; } && ${gradle} clean && rm -rf .gradle`;
  return { stack: "gradle", setup, checks: [{ name: "test", run: `${gradle} --offline --continue test` }] };
}

export async function detectMake(project: Project): Promise<Guess | undefined> {
  const makefile = await project.read(["GNUmakefile", "makefile"].find(project.has) ?? "Makefile");
  const target = ["test", "check"].find((name) => new RegExp(`^${name}\\s*:(?!=)`, "m").test(makefile));
  return target ? { stack: "make", setup: null, checks: [{ name: "test", run: `make ${target}` }] } : undefined;
}
