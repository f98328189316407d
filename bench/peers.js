// How each harness is installed and started, and its words for a scripted model: `bash`, `read`, `edit` and `end`.
import { execFile } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { CLI } from "../test/support/rig.js";
import { bash, edit, read, submit } from "../test/support/script.js";

const CACHE = process.env.WAGGLE_CACHE ?? join(process.env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "waggle");
const folderOf = ({ key, version }) => join(CACHE, "peers", `${key}-${version}`);
const call = (name, args) => ({ calls: [{ name, args }] });
const run = promisify(execFile);

export const WAGGLE = {
  name: "Waggle",
  version: JSON.parse(readFileSync(new URL("../package.json", import.meta.url))).version,
  has: "a sandbox; a journal synced to disk at each reply and result, with a snapshot of changed files",
  ...{ bash, read, edit, end: submit },
  launch: ({ task, flags = ["--pipeline", "fast"] }) => ({ command: [process.execPath, CLI, "run", task, ...flags] }),
};

export const PI = {
  name: "pi",
  key: "pi",
  version: "0.73.1",
  has: "no sandbox; a transcript in a file; no snapshots",
  install: fromNpm("@mariozechner/pi-coding-agent"),
  bash: (command) => call("bash", { command }),
  read: (path) => call("read", { path }),
  edit: (path, oldText, newText) => call("edit", { path, edits: [{ oldText, newText }] }),
  end: () => ({ text: "Done." }),
  launch({ task, home, url }) {
    const mock = { baseUrl: url, api: "openai-completions", apiKey: "dummy", models: [{ id: "m" }] };
    writeFileSync(join(home, "models.json"), JSON.stringify({ providers: { mock } }));
    return {
      command: [join(folderOf(this), "node_modules/.bin/pi"), "-p", "--provider", "mock", "--model", "m", task],
      env: { PI_OFFLINE: "1", PI_CODING_AGENT_DIR: home },
    };
  },
};

export const CODEX = {
  name: "Codex CLI",
  key: "codex",
  version: "0.169.0",
  has: "a sandbox; a transcript in a file; no snapshots",
  isSandboxed: true,
  install: fromNpm("@openai/codex"),
  bash: (cmd) => call("exec_command", { cmd }),
  read: (path) => CODEX.bash(`cat ${path}`),
  edit: (path, old, line) =>
    CODEX.bash(
      `apply_patch <<'END'\n*** Begin Patch\n*** Update File: ${path}\n@@\n-${old}\n+${line}\n*** End Patch\nEND`,
    ),
  end: () => ({ text: "Done." }),
  launch({ task, home, url }) {
    const provider = `[model_providers.mock]\nname = "mock"\nbase_url = "${url}"\nwire_api = "responses"\n`;
    writeFileSync(join(home, "config.toml"), `model = "m"\nmodel_provider = "mock"\n${provider}`);
    return {
      command: [join(folderOf(this), "node_modules/.bin/codex"), "exec", "--json", "-s", "workspace-write", task],
      env: { CODEX_HOME: home },
    };
  },
};

export const MINI = {
  name: "mini-swe-agent",
  key: "mini",
  version: "2.4.6",
  has: "no sandbox; a transcript in a file; no snapshots; a shell and no file tools",
  async install(folder) {
    await run("python3", ["-m", "venv", folder]);
    await run(join(folder, "bin/pip"), ["install", "--quiet", `mini-swe-agent==${this.version}`]);
  },
  bash: (command) => call("bash", { command }),
  read: (path) => MINI.bash(`cat ${path}`),
  edit: (path, old, line) => MINI.bash(`sed -i 's/${old}/${line}/' ${path}`),
  end: () => MINI.bash("echo COMPLETE_TASK_AND_SUBMIT_FINAL_OUTPUT"),
  launch({ task, url }) {
    return {
      command: [join(folderOf(this), "bin/mini"), "-y", "--exit-immediately", "-m", "openai/m", "-t", task],
      env: {
        ...{ MSWEA_CONFIGURED: "true", MSWEA_COST_TRACKING: "ignore_errors", LITELLM_LOCAL_MODEL_COST_MAP: "True" },
        ...{ OPENAI_API_KEY: "dummy", OPENAI_BASE_URL: url },
      },
    };
  },
};

export const PEERS = [PI, CODEX, MINI];

/** Into the user's cache, once. */
export async function installPeers() {
  for (const peer of PEERS) {
    const [folder, mark] = [folderOf(peer), join(folderOf(peer), "installed")];
    if (existsSync(mark)) continue;
    console.error(`Installing ${peer.name} ${peer.version}, once.`);
    mkdirSync(folder, { recursive: true });
    await peer.install(folder);
    writeFileSync(mark, "");
  }
}

function fromNpm(name) {
  return function (folder) {
    const flags = ["--ignore-scripts", "--no-audit", "--no-fund"];
    return run("npm", ["install", "--prefix", folder, ...flags, `${name}@${this.version}`], { cwd: folder });
  };
}
