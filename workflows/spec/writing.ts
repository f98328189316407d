import type { Publication } from "../../activities/spec/publish.ts";
import type { Brief } from "../../schemas/brief.ts";
import { DOCUMENTS, type DocumentName, documentsBefore } from "../../schemas/spec/documents.ts";
import { nextVersion, refsOf, specOf, withDue } from "../../schemas/spec/progress.ts";
import type { Spec } from "../../schemas/spec/state.ts";
import { consult } from "../assignments.ts";
import type { Run } from "../run.ts";

const WRITERS: Record<DocumentName, string> = {
  research: "researcher",
  brief: "brief-writer",
  requirements: "requirements-writer",
  architecture: "spec-architect",
  epics: "story-writer",
};

/** Writes whichever of the documents up to this one are missing or due. Each is committed as soon as it is there. */
export async function writeUpTo(run: Run, last: DocumentName): Promise<void> {
  await prepare(run);
  for (const document of [...documentsBefore(last), last])
    while (isWanted(specOf(run.state), document)) await write(run, document);
}

export async function publish(run: Run, publication: Omit<Publication, "title">): Promise<void> {
  run.update(await run.steps.publishSpec(run.context, { ...publication, title: run.state.title }));
}

async function prepare(run: Run): Promise<void> {
  const spec = specOf(run.state);
  if (!spec.folder) run.update({ spec: { ...spec, folder: await run.steps.placeSpec(run.context, run.state.title) } });
  if (!spec.hasEdits) return;
  const relinked = await run.steps.findRelinked(run.context, spec);
  if (relinked.length)
    run.notice(`Your edits change the ids or links in the ${relinked.join(", ")}, so the writers take them in.`);
  run.update({ spec: withDue({ ...spec, hasEdits: false }, relinked, "edits") });
}

function isWanted({ documents, due }: Spec, document: DocumentName): boolean {
  return !documents[document] || Boolean(due[document]);
}

/** Each version has a conversation of its own, so no earlier one is sent again. */
async function write(run: Run, document: DocumentName): Promise<void> {
  const spec = specOf(run.state);
  const [role, version] = [WRITERS[document], nextVersion(spec, document)];
  const agent = version > 1 ? `${role}-${version}` : role;
  const key = `${spec.edition}/${spec.revisions.length}`;
  const { ref } = await consult(run, { role, agent, key, brief: briefFor(spec, document) });
  const subject = `docs: ${version > 1 ? "revise" : "write"} the spec's ${document}`;
  await publish(run, { spec, subject, written: { document, result: ref } });
  // Gaps go back once, before anything is built on them. Any that are left stand in the way of consensus.
  const written = specOf(run.state);
  if (gapsIn(written, document).length === 0 || spec.due[document]?.includes("gaps")) return;
  run.update({ spec: withDue(written, [document], "gaps") });
}

function briefFor(spec: Spec, document: DocumentName): Brief {
  const { folder, due, revisions, discussions } = spec;
  const { gate = "research", voices = [] } = discussions.at(-1) ?? {};
  const causes = due[document] ?? [];
  return {
    ...{ kind: "spec-writing", folder, document, causes, gate, voices },
    files: refsOf(spec, "files", DOCUMENTS),
    results: refsOf(spec, "result", documentsBefore(document)),
    gaps: gapsIn(spec, document),
    feedback: causes.includes("feedback") ? revisions.at(-1)?.entry : undefined,
  };
}

function gapsIn({ gaps }: Spec, document: DocumentName): string[] {
  return gaps.flatMap((gap) => (gap.document === document ? gap.text : []));
}
