// Runs a task in the repository of the working directory, and answers the run's questions from standard input.
//
//   npm install /path/to/waggle-0.1.0.tgz && node run-task.mjs "Make the parser accept empty flags"
//
// Ctrl-C cancels the run, whose work so far stays on its branch.
import { createInterface } from "node:readline";
import { connect, Refusal } from "waggle";

const interrupted = new AbortController();
process.once("SIGINT", () => interrupted.abort());
const input = createInterface({ input: process.stdin, signal: interrupted.signal });
const lines = input[Symbol.asyncIterator]();

let waggle;
try {
  waggle = await connect({ onNotice: console.error });
  const { id } = await waggle.startRun({ task: process.argv[2], pipeline: "fast" });
  await waggle.sendMessage({ channel: "team", from: "run-task", body: `${id} has started.` });
  await attend(id).catch((error) =>
    interrupted.signal.aborted ? waggle.cancelRun({ run: id }) : Promise.reject(error),
  );

  const { status, verified, branch, reason } = await waggle.awaitRun({ run: id });
  await waggle.sendMessage({ channel: "team", from: "run-task", type: "done", body: `${id} is ${status}.` });
  console.log(`${status}, ${verified ? "verified" : "not verified"}: ${branch ?? reason?.message ?? id}`);
  process.exitCode = status === "done" && verified ? 0 : 1;
} catch (error) {
  if (!(error instanceof Refusal)) throw error;
  console.error(error.message);
  process.exitCode = 2;
} finally {
  input.close();
  await waggle?.close();
}

async function attend(run) {
  for await (const event of waggle.followRun({ run }, { signal: interrupted.signal })) {
    if (event.type === "stage") console.log(`${event.name}: ${event.status}`);
    if (event.type === "run" && event.status === "waiting") await answer(run);
  }
}

/** An empty line approves. With no input left, the run is left waiting. */
async function answer(run) {
  const { question } = await waggle.getRun({ run });
  if (!question) return;
  console.log(question.text);
  const { done, value: text } = await lines.next();
  if (!done) await waggle.answerRun({ run, question: question.id, choice: text ? "answer" : "approve", text });
}
