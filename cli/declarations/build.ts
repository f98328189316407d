import { type Command, Option } from "commander";
import { command, withPool } from "../define.ts";

const NEW_BUILD = ["hermetic", "tag", "push", "platform", "buildArg", "pool", "detach"];

export function addBuild(program: Command): void {
  const each = (text: string, earlier: string[] = []): string[] => [...earlier, text];
  const listed = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.split(",")];
  const description = "Build a commit in the sandbox, with an SBOM and provenance";
  withPool(command(program, "build", description, "build --tag v1.2 --push --out built"))
    .argument("[ref]", "the commit to build (default: HEAD)")
    .option("--out <dir>", "write the outputs, the SBOM and the provenance to a new folder")
    .option("--hermetic", "demand a lockfile and pinned base images, and build with no network")
    .option("--tag <tag>", "a tag for the images, or the full name of the only one; may be repeated", each)
    .option("--push", "push the images to their registries")
    .option("--load", "load the images into a container engine on this machine")
    .addOption(
      new Option("--engine <name>", "the engine for --load (default: the first that is installed)").choices([
        "docker",
        "podman",
        "buildah",
      ]),
    )
    .option("--platform <list>", "the images' platforms, such as linux/amd64,linux/arm64", listed)
    .option("--build-arg <name=value>", "a value for ARG; may be repeated", each)
    .addOption(new Option("--detach", "start the build, and return").conflicts(["out", "load", "engine"]))
    .addOption(
      new Option("--from <run>", "build nothing: apply --out or --load to an earlier build").conflicts(NEW_BUILD),
    )
    .action(async (ref, options) => (await import("../commands/build.ts")).build(ref, options));
}
