import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { stringify } from "yaml";
import { PROJECT_FILE } from "../../infra/config/config-files.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import { Tree } from "../../infra/git/tree.ts";
import { chooseEnvironment } from "../../infra/project/choose.ts";
import { externalStack } from "../../infra/stack/stack.ts";
import { readState } from "../../infra/stack/state.ts";
import type { Home } from "../../infra/system/home.ts";
import type { Environment } from "../../schemas/environment.ts";
import { Refusal } from "../../schemas/failure.ts";
import { DEFAULT_LIMITS } from "../../schemas/project-config.ts";
import { Client } from "../client.ts";

interface InitOptions {
  cwd: string;
  force: boolean;
  say(text: string): void;
}

/** Writes `waggle.yaml` with what has worked for this repository's manifests, or else with what is detected. */
export async function init(home: Home, { cwd, force, say }: InitOptions): Promise<{ path: string } & Environment> {
  const checkout = await Checkout.find(cwd, home.env);
  const path = join(checkout.path, checkout.dir, PROJECT_FILE);
  if (existsSync(path) && !force) throw new Refusal(`${path} is there already. To replace it, pass --force.`);
  const tree = await Tree.of(checkout.git, await checkout.pin(undefined));
  // A home that has never had a run has nothing to remember.
  const client = externalStack(home) || readState(home) ? await Client.connect(home, say) : undefined;
  try {
    const { environment } = await chooseEnvironment(
      tree,
      { repository: checkout, settings: {} },
      home.env,
      client?.bus.memos,
    );
    await writeFile(path, render(environment));
    return { path, ...environment };
  } finally {
    await client?.close();
  }
}

function render({ setup, checks, source }: Environment): string {
  const yaml = (value: unknown): string => stringify(value, { lineWidth: 0 }).trimEnd();
  const { usd, calls, repairs } = DEFAULT_LIMITS;
  const origin =
    source === "agent"
      ? "The environment agent found these commands, and they ran."
      : 'Try these commands with "waggle doctor".';
  return `# How Waggle sets up and checks this repository. ${origin}

# Runs in the sandbox, where it can reach the registries, once for each state of the manifests and lockfiles.
${setup ? yaml({ setup }) : "# setup: npm ci"}

# Run in this order, on a clean checkout, with no network. A check can also have
# fix (tried before a model is), affected (a quicker try), timeout and required: false.
${checks.length ? yaml({ checks }) : "# None was detected, and without one no run is verified.\n# checks:\n#   - { name: test, run: npm test }"}

# pipeline: auto
# approvals: [plan]
# policy: { tiers: { critical: { paths: [db/migrations/**], approvals: [pr] } } }
# limits: { usd: ${usd}, calls: ${calls}, repairs: ${repairs} }
# models: { medium: anthropic/claude-sonnet-5-5 }
`;
}
