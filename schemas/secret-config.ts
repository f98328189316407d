import * as z from "zod";

export const REFERENCE = /^secret:\/\/((?:env\/[A-Za-z_]\w*)|(?:file\/.+)|(?:vault\/[^#]+#.+))$/;
const EXPECTED = "expected secret://env/NAME, secret://file/PATH or secret://vault/PATH#FIELD";

export const SecretReference = z.string().regex(REFERENCE, EXPECTED);

/** Variables for a command. A value is plain text, or a reference to a secret. */
export const Env = z.record(
  z.string().regex(/^[A-Za-z_]\w*$/),
  z
    .union([z.string().max(10_000), z.number(), z.boolean()])
    .refine((value) => !String(value).startsWith("secret:") || REFERENCE.test(String(value)), EXPECTED),
  { error: ({ code }) => (code === "invalid_key" ? "a variable's name has only letters, digits and _" : undefined) },
);
export type Env = z.infer<typeof Env>;

export const SecretStep = z.enum(["setup", "checks", "build", "release"]);
export type SecretStep = z.infer<typeof SecretStep>;

export const SecretMode = z.enum(["block", "warn", "off"]);
export type SecretMode = z.infer<typeof SecretMode>;

export const Pattern = z.string().min(1).max(500).refine(isPattern, "expected a regular expression");

const Grant = z.strictObject({
  repository: z.string().min(1).describe("A glob for the clone's path, or for its remote as `host/owner/name`."),
  steps: z.array(SecretStep).min(1).describe("Any of `setup`, `checks`, `build` and `release`."),
  names: z.array(z.string().min(1)).min(1).describe("Globs for what follows `secret://`, such as `env/NPM_TOKEN`."),
});

/** `secrets` in `config.yaml`. */
export const HomeSecrets = z
  .strictObject({
    mode: SecretMode.describe("What a secret in the change does to a run. Default `block`."),
    grants: z.array(Grant).describe("The secrets that a repository may refer to. Default: none."),
    vault: z
      .url({ protocol: /^https?$/ })
      .describe("Vault's address. Default `VAULT_ADDR`; the token is `VAULT_TOKEN`."),
  })
  .partial();

/** `secrets` in `waggle.yaml`. */
export const ProjectSecrets = z
  .strictObject({
    mode: SecretMode.describe("`block`, `warn` or `off`, unless `config.yaml` names a stricter one. Default `block`."),
    rules: z
      .array(
        z.strictObject({
          name: z.string().min(1).max(80).describe("What this kind of secret is called in reports."),
          pattern: Pattern.describe("A regular expression. Its first group, if it has one, is the secret."),
        }),
      )
      .max(100)
      .describe("Further kinds of secret."),
    allow: z
      .strictObject({
        paths: z.array(z.string().min(1)).max(200).describe("Globs for files that are not scanned."),
        patterns: z.array(Pattern).max(100).describe("Regular expressions for values that only look like secrets."),
      })
      .partial(),
  })
  .partial();
export type ProjectSecrets = z.infer<typeof ProjectSecrets>;

/** A repository may be stricter than the worker's owner has said, and never laxer. */
export function secretMode(home: { mode?: SecretMode } = {}, project: ProjectSecrets = {}): SecretMode {
  return SecretMode.options.find((mode) => mode === home.mode || mode === project.mode) ?? "block";
}

function isPattern(text: string): boolean {
  try {
    return Boolean(new RegExp(text));
  } catch {
    return false;
  }
}
