import type { Language } from "../../schemas/source-paths.ts";
import type { Suspicion, SuspicionKind } from "../../schemas/suspicion.ts";
import * as advisories from "./readers/advisories.ts";
import * as releases from "./readers/releases.ts";
import * as unused from "./readers/unused.ts";

export interface Tool {
  kind: Extract<SuspicionKind, "vulnerability" | "outdated" | "dead-code">;
  name: string;
  /** It exits with 127 if the tool is not installed. */
  command: string;
  /** Throws if the output is not the tool's report. */
  read(out: string, err: string): Suspicion[];
  /** It lists all that is installed, of which only what the manifests name is the project's to update. */
  listsIndirect?: boolean;
}

export interface Ecosystem {
  language: Language;
  /** Any of these files shows that a project belongs to it. */
  signs: string[];
  tools: Tool[];
}

const tool = (kind: Tool["kind"], name: string, flags: string, read: Tool["read"], more?: Partial<Tool>): Tool => ({
  ...{ kind, name, read, command: `${name} ${flags}` },
  ...more,
});

const viaCorepack = (manager: string, ...tools: Tool[]): Tool[] =>
  tools.map((each) => ({ ...each, command: `$(command -v ${manager} >/dev/null || echo corepack) ${each.command}` }));

const INDIRECT = { listsIndirect: true };
/** Outside a virtual environment, set-up can install only into the home. */
const SITE_PACKAGES = `"$(python3 -c 'import site, sys
print(site.getusersitepackages() if sys.prefix == sys.base_prefix else site.getsitepackages()[0])')"`;

const KNIP = tool("dead-code", "knip", "--reporter json --include files,exports", unused.knip);
const VULTURE = tool("dead-code", "vulture", ". --exclude .venv,node_modules", unused.vulture);
const PIP_AUDIT = tool("vulnerability", "pip-audit", `--format json --path ${SITE_PACKAGES}`, advisories.pipAudit);

const npm = (signs: string[], auditFlags: string): Ecosystem => ({
  language: "js",
  signs,
  tools: [
    tool("vulnerability", "npm audit", auditFlags, advisories.npm),
    tool("outdated", "npm outdated", "--json", releases.npm),
    KNIP,
  ],
});

/** For each language, the first that fits is the project's. */
export const ECOSYSTEMS: Ecosystem[] = [
  {
    language: "js",
    signs: ["pnpm-lock.yaml"],
    tools: [
      ...viaCorepack(
        "pnpm",
        tool("vulnerability", "pnpm audit", "--json", advisories.pnpm),
        tool("outdated", "pnpm outdated", "--format json", releases.npm),
      ),
      KNIP,
    ],
  },
  {
    language: "js",
    signs: [".yarnrc.yml"],
    tools: [
      ...viaCorepack("yarn", tool("vulnerability", "yarn npm audit", "-AR --json --no-deprecations", advisories.yarn)),
      KNIP,
    ],
  },
  {
    language: "js",
    signs: ["yarn.lock"],
    tools: [
      ...viaCorepack(
        "yarn",
        tool("vulnerability", "yarn audit", "--json", advisories.yarnClassic),
        tool("outdated", "yarn outdated", "--json", releases.yarnClassic),
      ),
      KNIP,
    ],
  },
  npm(["package-lock.json", "npm-shrinkwrap.json"], "--json"),
  npm(["package.json"], "--json --no-package-lock"),
  {
    language: "python",
    signs: ["uv.lock"],
    tools: [PIP_AUDIT, tool("outdated", "uv pip list", "--outdated --format json", releases.pip, INDIRECT), VULTURE],
  },
  {
    language: "python",
    signs: ["pyproject.toml", "setup.py", "requirements.txt"],
    tools: [PIP_AUDIT, tool("outdated", "pip list", "--outdated --format json", releases.pip, INDIRECT), VULTURE],
  },
  {
    language: "go",
    signs: ["go.mod"],
    tools: [
      tool("vulnerability", "govulncheck", "-format json ./...", advisories.govulncheck),
      tool("outdated", "go list", "-m -u -json all", releases.go),
      tool("dead-code", "deadcode", "-json -test ./...", unused.deadcode),
    ],
  },
  {
    language: "rust",
    signs: ["Cargo.toml"],
    tools: [
      tool("vulnerability", "cargo-audit", "audit --json", advisories.cargoAudit),
      tool("outdated", "cargo update", "--dry-run --verbose", releases.cargo, INDIRECT),
      tool("dead-code", "cargo check", "--workspace --message-format json", unused.cargo),
    ],
  },
  { language: "jvm", signs: ["pom.xml", "build.gradle", "build.gradle.kts"], tools: [] },
];

export function ecosystemsOf(has: (file: string) => boolean): Ecosystem[] {
  const fitting = ECOSYSTEMS.filter(({ signs }) => signs.some(has));
  return fitting.filter((each) => each === fitting.find(({ language }) => language === each.language));
}
