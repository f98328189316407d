import { readFileSync, statSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import type { OutsideAgentConfig } from "../../schemas/outside-config.ts";
import { isCredentialFile, type Variables } from "../../schemas/provider.ts";
import { searchPath } from "../sandbox/toolchains.ts";
import { knownSecrets, SHORTEST_KNOWN } from "../secrets/known.ts";
import { findOnPath, isProgram, realPathOr } from "../system/files.ts";
import { userHome } from "../system/home.ts";
import type { Needs } from "../workspace/quarters.ts";

const MAX_FILE_BYTES = 1024 * 1024;
/** What well-known agents write into a project for themselves. The rest of their state goes to the private home. */
const OWN_FILES = [
  ...[".claude/settings.local.json", ".aider.chat.history.md", ".aider.input.history", ".aider.tags.cache*"],
  ...[".gitignore", "package.json", "package-lock.json", "bun.lock"].map((name) => `.opencode/${name}`),
];

/** All that an outside agent is started with. */
export interface Outfit extends Needs {
  command: string[];
  /** For its private home, by their paths in there. */
  files: Map<string, Buffer>;
}

/** Refuses if this machine lacks the program or a file. From here on, this process masks the credentials. */
export function outfitOf(id: string, settings: OutsideAgentConfig, env: Variables): Outfit {
  const { hosts = [], credentials = [], readable = [], ignore = [] } = settings;
  const [named = "", ...args] = settings.command.map(String);
  const program = findProgram(id, named, env);
  const files = new Map(credentials.filter(isCredentialFile).map((path) => [path.slice(2), readLogin(id, path, env)]));
  const keys = credentials.flatMap((name) =>
    isCredentialFile(name) ? [] : [[name, env[name]?.trim() ?? ""] as const],
  );
  const plain = Object.entries(settings.env ?? {}).map(([name, value]) => [name, String(value)] as const);
  const secrets = [...keys.map(([, key]) => key), ...[...files.values()].flatMap(tokensIn)].filter(
    ({ length }) => length >= SHORTEST_KNOWN,
  );
  knownSecrets.add(secrets);
  const real = realPathOr(program);
  return {
    // A program on the PATH may be a version manager's link, which goes by the name that it is called by.
    command: [isAbsolute(named) ? real : program, ...args],
    files,
    ignore: [...OWN_FILES, ...ignore],
    access: {
      network: "allowlist",
      only: hosts,
      env: { variables: Object.fromEntries([...plain, ...keys]), secrets },
      readable: [real.match(/^.*?\/node_modules(?=\/)/)?.[0] ?? real, ...readable],
    },
  };
}

function findProgram(id: string, named: string, env: Variables): string {
  const found = named.includes("/") ? named : findOnPath(named, searchPath(env).join(delimiter));
  if (found && isAbsolute(found) && isProgram(found)) return found;
  throw new Refusal(
    `Cannot find the program "${named}" of ${id}. Install it, or give its absolute path as the command in config.yaml.`,
  );
}

function readLogin(id: string, path: string, env: Variables): Buffer {
  try {
    const whole = join(userHome(env), path.slice(2));
    const about = statSync(whole);
    if (!about.isFile() || about.size > MAX_FILE_BYTES) throw new Error("it is not a file of up to 1 MiB");
    return readFileSync(whole);
  } catch (error) {
    throw new Refusal(
      `Cannot read ${path}, a credential of ${id}: ${messageOf(error)}. Log in with that agent, or take the file out of its credentials in config.yaml.`,
    );
  }
}

/** Such a file also has names and addresses, which any text may have. */
function tokensIn(file: Buffer): string[] {
  const words = file.toString().match(/(?<![\w.+/-])\w[\w.+/-]{19,}=*/g) ?? [];
  return words.filter((word) => /\d/.test(word) && /[a-z]/i.test(word));
}
