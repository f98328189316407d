import { posix } from "node:path";
import { bundlesOf } from "../../infra/bus/blobs.ts";
import type { Batch } from "../../schemas/batch/state.ts";
import { Refusal } from "../../schemas/failure.ts";
import { slugFor } from "../../schemas/names.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { DOCUMENTS, type DocumentName, fileOf } from "../../schemas/spec/documents.ts";
import { changesLinks } from "../../schemas/spec/hand-edits.ts";
import type { Spec } from "../../schemas/spec/state.ts";
import { parseStories } from "../../schemas/spec/stories.ts";
import { tasksOfStories } from "../../schemas/spec/story-tasks.ts";
import { oneLine } from "../../schemas/text.ts";
import type { Committed } from "../../schemas/work.ts";
import { storeTasks } from "../batch/tasks.ts";
import { cloneInReach } from "../deliver.ts";
import type { Step } from "../step.ts";
import { publishSpec } from "./publish.ts";
import { Shelf } from "./shelf.ts";

export const SPEC_STEPS = { placeSpec, publishSpec, takeInEdits, findRelinked, storeMvp };

const USUAL_FOLDER = "docs/spec";

/** A folder that has nothing in it, and no file or link in its way. */
async function placeSpec(step: Step, title: string): Promise<string> {
  const { id, head, repository } = step.run;
  const paths = (await (await step.repository()).tree(head)).paths.map((path) => `${path.toLowerCase()}/`);
  const isFree = (folder: string): boolean => {
    const wanted = `${folder.toLowerCase()}/`;
    return !paths.some((path) => path.startsWith(wanted) || wanted.startsWith(path));
  };
  const within = (folder: string): string => posix.join(repository.dir, folder);
  const usual = within(USUAL_FOLDER);
  const folder = [usual, `${usual}/${slugFor(title) || id}`, `${usual}/${id}`].find(isFree) ?? within(`spec-${id}`);
  if (folder !== usual) await step.notice(`${usual} is taken, and stays as it is. This spec goes into ${folder}.`);
  return folder;
}

/** The commits that a person has put on the branch while the run waited, if this worker can reach their clone. */
async function takeInEdits(
  step: Step,
  delivered: RunState["delivered"],
): Promise<(Committed & { paths: string[] }) | null> {
  const checkout = await cloneInReach(step);
  return (await checkout?.takeIn({ ...step.run, delivered }, bundlesOf(step.bus.blobs, step.run))) ?? null;
}

/** The documents that a person has removed, or so changed that their results no longer say what is linked to what. */
async function findRelinked(step: Step, { folder, documents }: Spec): Promise<DocumentName[]> {
  const shelf = await Shelf.open(step, folder);
  const pages = await Promise.all(DOCUMENTS.map((name) => shelf.pages(documents[name]?.files)));
  return DOCUMENTS.filter((_, index) => {
    const own = pages[index]?.[0];
    return own && (!own.text.trim() || changesLinks(own.rendered, own.text));
  });
}

/** The MVP as the head's Markdown has it, with a line for each story, or what is wrong with that. */
async function storeMvp(step: Step, folder: string): Promise<{ batch: Batch; lines: string[] } | { fault: string }> {
  const markdown = await (await Shelf.open(step, folder)).read(fileOf("epics"));
  try {
    const stories = parseStories(markdown, `${folder}/${fileOf("epics")}`, folder);
    const batch = await storeTasks(step, tasksOfStories(stories, { mvpOnly: true }));
    return { batch, lines: stories.flatMap(({ id, title, isMvp }) => (isMvp ? `${id} ${oneLine(title, 100)}` : [])) };
  } catch (error) {
    if (error instanceof Refusal) return { fault: error.message };
    throw error;
  }
}
