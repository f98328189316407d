// A user's code, which is only type-checked. Each wrong call has to be an error.
import type { Input, Member, Message, Output, Run, RunEvent, Waggle } from "waggle";
import { connect, Missing, Refusal, Unreachable, Untimely } from "waggle";

export async function right(signal: AbortSignal): Promise<[Run, Message[], Member[], Output<"getDiff">]> {
  await using waggle = await connect({ cwd: ".", env: { GH_TOKEN: undefined }, onNotice: (text) => text.length });
  const request: Input<"startRun"> = { task: "Mend it", budget: 2, with: ["review"] };
  const { id: run } = await waggle.startRun(request);
  for await (const event of waggle.followRun({ run }, { signal })) {
    const whole: RunEvent = event;
    if (whole.type === "run" && whole.status === "waiting") await waggle.answerRun({ run, choice: "approve" });
  }
  for await (const { body } of waggle.followChannel({ channel: run, after: 0 })) if (body.startsWith("Run")) break;
  const [latest] = await waggle.listRuns();
  const channel = latest?.branch ?? run;
  return Promise.all([
    waggle.awaitRun({ run }),
    waggle.readChannel({ channel }),
    waggle.listMembers({ channel }),
    waggle.getDiff({ run }),
  ]);
}

export function explain(error: Refusal): string {
  if (error instanceof Missing) return "missing";
  if (error instanceof Untimely || error instanceof Unreachable) return error.message;
  return error instanceof Refusal ? error.message : "";
}

export async function wrong(waggle: Waggle, run: Run, event: RunEvent): Promise<unknown[]> {
  return [
    // @ts-expect-error: no such option
    connect({ folder: "." }),
    // @ts-expect-error: no such input
    waggle.startRun({ tasks: "Mend it" }),
    // @ts-expect-error: a budget is a number
    waggle.startRun({ task: "Mend it", budget: "2" }),
    // @ts-expect-error: it needs a run
    waggle.cancelRun(),
    // @ts-expect-error: no such choice
    waggle.answerRun({ run: run.id, choice: "maybe" }),
    // @ts-expect-error: a controller is no signal
    waggle.followRun({ run: run.id }, { signal: { abort() {} } }),
    // @ts-expect-error: no such status
    run.status === "succeeded",
    // @ts-expect-error: it may have no branch
    run.branch.length,
    // @ts-expect-error: only some events have one
    event.status,
    // @ts-expect-error: a result is not `any`
    (await waggle.getFleet()).nothing,
    // @ts-expect-error: nothing inner is exposed
    waggle.door,
  ];
}
