import { quote } from "../../schemas/command.ts";
import { Refusal } from "../../schemas/failure.ts";
import { realPathOr } from "../system/files.ts";
import { type Home, userHome } from "../system/home.ts";
import { launch } from "../system/launcher.ts";
import type { Confiner } from "./sandbox.ts";
import { limitsOf } from "./watchdog.ts";

const DEVICES = ["/dev/null", "/dev/stdout", "/dev/stderr", "/dev/fd", "/dev/dtracehelper"];

/** The sandbox of macOS. It cannot move folders, and its loopback is the host's. */
export async function openSeatbelt(home: Home): Promise<Confiner> {
  // The package's public entry keeps one policy for the whole process, and each of our sandboxes has its own.
  const { wrapCommandWithSandboxMacOS } = await import(
    "@anthropic-ai/sandbox-runtime/dist/sandbox/macos-sandbox-utils.js"
  );
  const sandbox: Confiner = {
    kind: "seatbelt",
    profile: "seatbelt",
    lacks: [],
    enforces: ["none"],
    relocates: false,
    overlays: false,
    async wrap(command, { places, readable, hidden, network }) {
      const sources = (some: typeof places): string[] => some.map(({ source }) => realPathOr(source));
      const wrapped = wrapCommandWithSandboxMacOS({
        command: `exec ${command.map(quote).join(" ")}`,
        needsNetworkRestriction: !network,
        allowLocalBinding: true,
        allowGitConfig: true,
        readConfig: { denyOnly: [userHome(home.env), ...hidden], allowWithinDeny: [...readable, ...sources(places)] },
        writeConfig: {
          allowOnly: [...DEVICES, ...sources(places.filter(({ writable }) => writable))],
          denyWithinAllow: [],
        },
      });
      return ["/bin/sh", "-c", `exec ${wrapped}`];
    },
  };
  const [file, ...args] = await sandbox.wrap(["true"], {
    places: [],
    readable: [],
    hidden: [],
    network: false,
    limits: limitsOf({}),
    env: {},
    scratch: "",
  });
  const { error, stderr } = await launch({ file, args, env: home.env });
  if (error) throw new Refusal(`sandbox-exec said: ${stderr.toString().trim() || error.message}`);
  return sandbox;
}
