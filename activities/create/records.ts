import type { Blueprint } from "../../schemas/create/features.ts";
import { FEATURES_FILE, ownChecks } from "../../schemas/create/rules.ts";
import { escaped, fenced, section } from "../../schemas/markdown.ts";
import type { Check } from "../../schemas/project-config.ts";
import { paragraphs } from "../../schemas/text.ts";
import type { Committed } from "../../schemas/work.ts";
import { commitFiles } from "../commit/files.ts";
import type { Step } from "../step.ts";

const README = /^readme(\.\w+)?$/i;

export async function blueprintOf({ bus }: Pick<Step, "bus">, ref: string): Promise<Blueprint> {
  return (await bus.blobs.getJson(ref)) as Blueprint;
}

/** The whole of `features.json`. Nothing of it is taken from a file that an agent could have reached. */
export function featureFileText({ specification, features }: Blueprint, passing: string[]): string {
  const marked = features.map(({ issue, ...feature }) => ({ ...feature, passes: passing.includes(feature.id) }));
  return `${JSON.stringify({ specification, features: marked }, null, 2)}\n`;
}

export async function markFeatures(step: Step, ref: string, passing: string[], message: string): Promise<Committed> {
  return commitFiles(step, { [FEATURES_FILE]: featureFileText(await blueprintOf(step, ref), passing) }, message);
}

/** The own checks of each of these features, by its id. */
export async function featureChecks(step: Step, ref: string, ids: string[]): Promise<Record<string, Check[]>> {
  const blueprint = await blueprintOf(step, ref);
  const named = blueprint.features.filter(({ id }) => ids.includes(id));
  return Object.fromEntries(named.map((feature) => [feature.id, ownChecks(feature, blueprint)]));
}

/** Commits a plain README, if the head has none. */
export async function ensureReadme(step: Step, ref: string, title: string): Promise<Committed | null> {
  const { head, environment } = step.run;
  if ((await (await step.repository()).tree(head)).paths.some((path) => README.test(path))) return null;
  const { features, serve } = await blueprintOf(step, ref);
  const commands = [environment?.setup, ...(environment?.checks ?? []).map(({ type, run }) => !type && run)];
  const text = paragraphs(
    `# ${escaped(title)}`,
    section("Set up and test", fenced(commands.filter((each) => each && each !== "true").join("\n"))),
    section("Run", serve && fenced(`PORT=3000 ${serve.run}`)),
    section("Features", `\`${FEATURES_FILE}\` says which of these work.`),
    features.map((feature) => `- ${escaped(feature.title)}`).join("\n"),
  );
  return commitFiles(step, { "README.md": `${text}\n` }, "docs: add a README");
}
