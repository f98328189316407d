import type { Git } from "../../../infra/git/git.ts";
import type { Observation } from "../../../schemas/guard.ts";
import { listSome } from "../../../schemas/text.ts";
import type { Examiner } from "../examiner.ts";
import type { Traits } from "./traits.ts";

const MOST_VARIABLES = 200;

const READS =
  /(?:\b(?:process|import\.meta|Bun)\.env\??\.|\b(?:process\.env|environ|ENV|\$_ENV)\[\s{0,200}["'`]|\b(?:[gG]etenv|LookupEnv|GetEnvironmentVariable|(?:environ|env|ENV)\.(?:get|fetch)|env::var(?:_os)?|(?:option_)?env!)\(\s{0,200}["'`])([A-Z][A-Z0-9_]{1,80})\b/g;
const DESTRUCTURED = /\{([^{}]{1,1000})\}\s{0,200}=\s{0,200}process\.env\b(?!\.)/g;
const OF_THE_SYSTEM =
  /^(PATH|HOME|USER|SHELL|PWD|TMPDIR|TERM|LANG|TZ|CI|PORT|NODE_ENV|NO_COLOR|XDG_\w+|(HTTPS?|NO)_PROXY)$/;
const DOCUMENTS = [
  "*.md",
  "*.mdx",
  "*.rst",
  "*.adoc",
  "*.txt",
  "*README*",
  "*.env",
  "*env.*example*",
  "*env.sample",
  "*env.template",
  "*env.dist",
];

/** Whether each environment variable that is new to the repository is named in its documentation. */
export async function newVariables(examiner: Examiner, traits: Traits[]): Promise<Observation> {
  const { base, head } = examiner.run;
  const { git } = await examiner.repository();
  const name = "configuration";
  const read = [...new Set(traits.flatMap(({ variables }) => variables))].slice(0, MOST_VARIABLES);
  const fresh = await absentFrom(git, base, read, []);
  if (fresh.length === 0) return { name, status: "go", detail: "no new environment variable" };
  const [first, ...rest] = await absentFrom(git, head, fresh, DOCUMENTS);
  if (!first) return { name, status: "go", detail: `new and documented: ${listSome(fresh, 10)}` };
  const detail = `new environment variables that no document or example file names: ${listSome([first, ...rest], 10)}`;
  return { name, status: "conditional", detail, file: traits.find(({ variables }) => variables.includes(first))?.path };
}

export function variablesIn(code: string): string[] {
  const picked = code.includes("process.env") ? [...code.matchAll(DESTRUCTURED)] : [];
  return [
    ...Array.from(code.matchAll(READS), ([, name = ""]) => name),
    ...picked.flatMap(([, names = ""]) => names.match(/(?<=(?:^|,)\s*)[A-Z][A-Z0-9_]+\b/g) ?? []),
  ].filter((name) => !OF_THE_SYSTEM.test(name));
}

async function absentFrom(git: Git, commit: string, names: string[], paths: string[]): Promise<string[]> {
  if (names.length === 0) return [];
  const found = await git.maybe([
    "grep",
    "-I",
    "-h",
    "-o",
    "-w",
    "-F",
    ...names.flatMap((name) => ["-e", name]),
    commit,
    "--",
    ...paths,
  ]);
  const present = new Set(found?.split("\n"));
  return names.filter((name) => !present.has(name));
}
