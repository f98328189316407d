import * as z from "zod";
import { Duration } from "./config-fields.ts";
import { HostRule } from "./network.ts";

export const DEFAULT_OUTSIDE_SILENCE = "10m";
export const DEFAULT_OUTSIDE_TIMEOUT = "2h";
export const DEFAULT_MCP_TIMEOUT = "2m";

const VARIABLE = /^[A-Z_][A-Z0-9_]*$/;
const EXPECTED_VARIABLE = "expected the name of an environment variable, not the key itself";
const EXPECTED_COMMAND = "expected a list of the program and its arguments, such as [opencode, acp]";
const Text = z.string().refine((text) => !text.includes("\0"), "expected text with no NUL in it");

export const KeyVariable = z.string().regex(VARIABLE, EXPECTED_VARIABLE);

const Command = z
  .array(z.union([Text, z.number()]), EXPECTED_COMMAND)
  .refine(([program]) => program, EXPECTED_COMMAND)
  .describe("The program and its arguments. The program is on the worker's PATH, or has an absolute path.");

const PlainEnv = z
  .record(
    z.string().regex(/^[A-Za-z_]\w*$/),
    z
      .union([Text, z.number(), z.boolean()])
      .refine((value) => !String(value).startsWith("secret:"), "expected plain text; name a key under credentials"),
    { error: ({ code }) => (code === "invalid_key" ? "a variable's name has only letters, digits and _" : undefined) },
  )
  .describe("Variables that are no secret.");

const Repositories = z
  .array(z.string().min(1))
  .describe("Globs for the clones' paths, or their remotes as `host/owner/name`, that may use it. Default: all.");

const OutsideAgentConfig = z.strictObject({
  command: Command,
  env: PlainEnv.optional(),
  hosts: z
    .array(HostRule)
    .max(1000)
    .optional()
    .describe("All that it may reach: `host`, `host:port` or `*.domain`. Default: nothing."),
  credentials: z
    .array(
      z
        .string()
        .refine(
          (name) => VARIABLE.test(name) || (/^~\/./.test(name) && !name.split("/").includes("..")),
          "expected the name of an environment variable or a file such as ~/.codex/auth.json, not the key itself",
        ),
    )
    .max(100)
    .optional()
    .describe("The worker's variables that it is given, and files (`~/…`) that are copied into its private home."),
  repositories: Repositories.optional(),
  authMethod: z.string().optional().describe("The id of the way to log in, for an agent that has to be told."),
  readable: z
    .array(z.string().startsWith("/", "expected an absolute path"))
    .optional()
    .describe("Further folders that it may read, such as the rest of its installation."),
  ignore: z
    .array(z.string().regex(/^.+$/, "expected one line"))
    .optional()
    .describe("Patterns, as in `.gitignore`, for files of its own that it leaves in the workspace."),
  silence: Duration.optional().describe(
    `It is taken to hang when it reports nothing for this long. Default \`${DEFAULT_OUTSIDE_SILENCE}\`.`,
  ),
  timeout: Duration.optional().describe(`How long it may run at a stretch. Default \`${DEFAULT_OUTSIDE_TIMEOUT}\`.`),
});
export type OutsideAgentConfig = z.infer<typeof OutsideAgentConfig>;

const McpServerConfig = z
  .strictObject({
    roles: z.array(z.string().min(1)).describe("The roles that get its tools. `*` stands for any text."),
    tools: z.array(z.string().min(1)).optional().describe("Only these of its tools. `*` stands for any text."),
    repositories: Repositories.optional(),
    command: Command.optional(),
    env: PlainEnv.optional(),
    credentials: z.array(KeyVariable).optional().describe("The worker's variables that the command is given."),
    url: z
      .url({ protocol: /^https?$/ })
      .refine((url) => !/^\w+:\/\/[^/]*@/.test(url), "expected no login in the address; use keyVariable")
      .optional()
      .describe("The address of a server that speaks Streamable HTTP, in place of a command."),
    keyVariable: KeyVariable.optional().describe("The variable whose value is sent to `url` as a bearer token."),
    keyHeader: z
      .string()
      .regex(/^[\w-]+$/, "expected the name of a header")
      .optional()
      .describe("The header that carries the key as it is, in place of `Authorization`."),
    timeout: Duration.optional().describe(`How long a start or a call may take. Default \`${DEFAULT_MCP_TIMEOUT}\`.`),
  })
  .refine(({ command, url }) => !command !== !url, "expected either a command or a url")
  .refine(
    ({ url, env, credentials, keyVariable, keyHeader }) => (url ? !env && !credentials : !keyVariable && !keyHeader),
    "expected env and credentials only with a command, and keyVariable and keyHeader only with a url",
  );
export type McpServerConfig = z.infer<typeof McpServerConfig>;

function byName<Entry extends z.ZodType>(entry: Entry): z.ZodRecord<z.ZodString, Entry> {
  const expected = "a name has up to 24 small letters, digits and -, and starts with a letter";
  return z.record(z.string().regex(/^[a-z][a-z\d-]{0,23}$/), entry, {
    error: ({ code }) => (code === "invalid_key" ? expected : undefined),
  });
}

/** The programs and servers of others that agents are run on, or use. */
export const OutsideConfig = {
  outsideAgents: byName(OutsideAgentConfig)
    .optional()
    .describe("Agents that speak the Agent Client Protocol, by name. `acp/NAME` is then a model."),
  mcpServers: byName(McpServerConfig).optional().describe("MCP servers whose tools agents get, by name."),
};
