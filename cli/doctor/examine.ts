import { probeModel } from "../../agents/models/probe.ts";
import { Client } from "../../client/client.ts";
import { readCharter } from "../../infra/config/charter.ts";
import { readHomeConfig, readProjectConfig } from "../../infra/config/config-files.ts";
import { readRoles } from "../../infra/config/roles.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import { Git } from "../../infra/git/git.ts";
import type { Sandbox } from "../../infra/sandbox/sandbox.ts";
import { withoutCredentials } from "../../infra/stack/stack.ts";
import { type Home, makeHome } from "../../infra/system/home.ts";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import type { ProjectConfig } from "../../schemas/project-config.ts";
import { assertUsable, chosenModel, modelsFor, OUTSIDE_PREFIX, TIERS } from "../../schemas/provider.ts";
import { type Charter, modelsNamedIn } from "../../schemas/role.ts";
import { say } from "../output/print.ts";
import { tryChecks } from "./try-checks.ts";
import { tryMcpServer, tryOutsideAgent } from "./try-outside.ts";
import { trySandbox } from "./try-sandbox.ts";

export interface Diagnosis {
  name: string;
  status: "ok" | "warning" | "failed";
  /** What was seen and, unless all is well, how to mend it. */
  detail: string;
}

export type Seen<T> = { value: T; detail: string; status?: Diagnosis["status"] };

type Configs = { config: HomeConfig; project: ProjectConfig; charter?: Charter };

const OLDEST_GIT = "2.30";

/** Tries each part, and goes on to all that does not depend on one that failed. */
export async function* examine(home: Home, cwd: string): AsyncGenerator<Diagnosis> {
  yield* part("git", () => tryGit(home, cwd));
  const checkout = yield* part("repository", () => findRepository(home, cwd));
  const configs = yield* part("configuration", async () => {
    makeHome(home);
    return {
      value: {
        config: readHomeConfig(home),
        project: checkout ? readProjectConfig(checkout) : {},
        charter: checkout && readCharter(checkout),
      },
      detail: "valid",
    };
  });
  if (!configs) return;
  const client = yield* part("servers", () => tryServers(home));
  try {
    const sandbox = yield* part("sandbox", () => trySandbox(home, configs.config));
    yield* examineModels(home, configs, sandbox);
    for (const [name, settings] of Object.entries(configs.config.mcpServers ?? {})) {
      const roles = Object.keys({ ...readRoles(), ...configs.charter?.roles });
      yield* part(`mcp/${name}`, () => tryMcpServer(name, settings, { home, repository: checkout?.path }, roles));
    }
    if (checkout && sandbox) yield* tryChecks({ home, sandbox, checkout, ...configs, memos: client?.bus.memos });
  } finally {
    await client?.close();
  }
}

async function* part<T>(name: string, attempt: () => Promise<Seen<T>>): AsyncGenerator<Diagnosis, T | undefined> {
  const {
    value,
    detail,
    status = "ok",
  } = await attempt().catch(
    (error): Seen<undefined> => ({ value: undefined, detail: messageOf(error), status: "failed" }),
  );
  yield { name, status, detail };
  return value;
}

async function tryGit(home: Home, cwd: string): Promise<Seen<null>> {
  const version = (await Git.asUser(cwd, home.env).text(["--version"])).match(/\d+(\.\d+)+/)?.[0] ?? "";
  if (version.localeCompare(OLDEST_GIT, "en", { numeric: true }) < 0)
    throw new Refusal(`${version} is too old. Install git ${OLDEST_GIT} or later.`);
  return { value: null, detail: version };
}

async function findRepository(home: Home, cwd: string): Promise<Seen<Checkout | undefined>> {
  const checkout = await Checkout.find(cwd, home.env).catch(() => undefined);
  if (!checkout)
    return {
      value: undefined,
      status: "warning",
      detail: "This is no git repository. Run doctor in one to try its checks.",
    };
  await checkout.assertRoomForBranch();
  return { value: checkout, detail: `${checkout.path} at ${(await checkout.pin(undefined)).slice(0, 7)}` };
}

async function tryServers(home: Home): Promise<Seen<Client>> {
  const client = await Client.connect(home, say);
  try {
    const { temporal, nats } = client.stack;
    await client.dispatcher();
    return {
      value: client,
      detail: `Temporal at ${temporal.address} and NATS at ${withoutCredentials(nats.url)} answer`,
    };
  } catch (error) {
    await client.close();
    throw error;
  }
}

/** Every outside agent in `config.yaml` is tried, as `--model` may name one that no tier does. */
async function* examineModels(home: Home, configs: Configs, sandbox: Sandbox | undefined): AsyncGenerator<Diagnosis> {
  const { config } = configs;
  yield* part("model", () => tryModels(home, configs));
  for (const id of Object.keys(config.outsideAgents ?? {}).map((name) => OUTSIDE_PREFIX + name))
    if (sandbox) yield* part(id, () => tryOutsideAgent(id, home, config, sandbox));
}

async function tryModels({ env }: Home, { config, project, charter }: Configs): Promise<Seen<null>> {
  const byTier = TIERS.flatMap((tier) => chosenModel({}, env) ?? modelsFor(tier, project.models ?? {}, config, env));
  const named = [...new Set([...byTier, ...modelsNamedIn(charter)])];
  for (const model of named) assertUsable(model, config, env);
  const models = named.filter((model) => !model.startsWith(OUTSIDE_PREFIX));
  if (models.length === 0) return { value: null, detail: `only outside agents: ${named.join(", ")}` };
  const doubts = (await Promise.all(models.map((model) => probeModel(model, config, env)))).filter(Boolean);
  return {
    value: null,
    status: doubts.length ? "warning" : "ok",
    detail:
      [...new Set(doubts)].join(" ") ||
      `${models.join(", ")} ${models.length > 1 ? "are" : "is"} served, and the key is accepted`,
  };
}
