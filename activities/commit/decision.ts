import { posix } from "node:path";
import { slugFor } from "../../schemas/names.ts";
import { decisionText } from "../../schemas/papers.ts";
import { clip, oneLine } from "../../schemas/text.ts";
import type { Committed } from "../../schemas/work.ts";
import type { Step } from "../step.ts";
import { commitFiles } from "./files.ts";

const RECORD = /^((?:.*\/)?(?:adrs?|decisions))\/(\d{1,6})[-_][^/]*\.md$/i;

/** Commits the chosen design on the head: as a note, or as the next of the repository's decision records. */
export async function writeDecision(
  step: Step,
  { ref, choice }: { ref: string; choice: number },
  isRecord: boolean,
): Promise<Committed & { path: string }> {
  const {
    head,
    repository: { dir },
  } = step.run;
  const design = await step.result(ref, "design");
  const repository = await step.repository();
  const tree = await repository.tree(head);
  const name = `${slugFor(design.title) || "design"}.md`;
  const record = isRecord ? nextRecord(tree.paths, dir) : undefined;
  const usual = record ? `${record.prefix}-${name}` : posix.join(dir, "docs/design", name);
  const path = tree.has(usual) ? usual.replace(/\.md$/, `-${step.run.id.slice(-4)}.md`) : usual;
  const text = `${decisionText(design, choice, record?.number)}\n`;
  const subject = clip(`docs: record the decision on ${oneLine(design.title, 100)}`, 72);
  return { ...(await commitFiles(step, { [path]: text }, subject)), path };
}

function nextRecord(paths: string[], dir: string): { number: number; prefix: string } {
  const records = paths.flatMap((path) => {
    const [, folder, digits] = path.match(RECORD) ?? [];
    return folder && digits ? { folder, digits } : [];
  });
  const last = records.sort((a, b) => Number(a.digits) - Number(b.digits)).at(-1);
  const { folder, digits } = last ?? { folder: posix.join(dir, "docs/adr"), digits: "0000" };
  const number = Number(digits) + 1;
  return { number, prefix: `${folder}/${String(number).padStart(digits.length, "0")}` };
}
