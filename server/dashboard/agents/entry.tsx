import type { ComponentChildren, VNode } from "preact";
import type { ToolCall } from "../../../schemas/reply.ts";
import type { TranscriptEntry } from "../../../schemas/views/streams.ts";
import { Fold } from "../ui/fold.tsx";
import { LongText, Text } from "../ui/text.tsx";
import { Clock } from "../ui/time.tsx";

/** The argument that says what a call is about. */
const SUBJECTS = ["command", "pattern", "path", "question", "body"];

/** Nothing, for an entry that is only bookkeeping. */
export function Entry({ entry }: { entry: TranscriptEntry }): VNode | null {
  const turn = (kind: string, who: string, content: ComponentChildren): VNode => (
    <div class={`turn is-${kind}`}>
      <div class="turn-who">
        <strong>{who}</strong>
        {kind !== "result" && kind !== "error" && <Clock time={entry.at} />}
      </div>
      <div class="turn-what">{content}</div>
    </div>
  );
  switch (entry.type) {
    case "conversation":
      return turn("brief", entry.summary ? "Summary" : "Brief", [
        <LongText prose lines={6}>
          {entry.summary ?? entry.opening}
        </LongText>,
        <Fold summary={`System prompt for ${entry.model}`}>
          <LongText prose lines={200}>
            {entry.system}
          </LongText>
        </Fold>,
      ]);
    case "round":
      if (!entry.text && !entry.images?.length) return null;
      return turn("brief", "Brief", [
        <LongText prose>{entry.text ?? ""}</LongText>,
        entry.images?.map(({ text, png }) => <img class="shot" alt={text} src={`data:image/png;base64,${png}`} />),
      ]);
    case "message":
      return turn("message", "Message", <LongText prose>{entry.text}</LongText>);
    case "reply":
      return turn("reply", "Model", [
        entry.reply.text.trim() && (
          <LongText prose lines={30}>
            {entry.reply.text}
          </LongText>
        ),
        entry.reply.calls.map((call) => <Call key={call.id} call={call} />),
        entry.reply.truncated && <small>The output limit has cut this reply short.</small>,
      ]);
    case "result": {
      const output = <LongText lines={6}>{entry.text || "(nothing)"}</LongText>;
      return entry.isError ? turn("error", "Error", output) : turn("result", "Result", output);
    }
    case "interruption":
      return turn("brief", "Stopped", "The command was interrupted.");
    case "waste":
      // With no call, it is what an outside agent says that it has spent.
      return entry.usage.calls ? turn("brief", "Retry", "A reply was paid for, and was of no use.") : null;
    default:
      return null;
  }
}

function Call({ call: { name, args, malformed } }: { call: ToolCall }): VNode {
  const subject = SUBJECTS.find((key) => typeof args[key] === "string");
  const rest = Object.entries(malformed === undefined ? args : { malformed }).filter(([key]) => key !== subject);
  return (
    <div class="call">
      <div class="call-head">
        <strong>
          <Text>{name}</Text>
        </strong>
        {subject && <LongText>{String(args[subject])}</LongText>}
      </div>
      {rest.map(([key, value]) => (
        <div key={key} class="call-argument">
          <span class="muted">
            <Text>{key}</Text>
          </span>
          <LongText lines={8}>{typeof value === "string" ? value : JSON.stringify(value, null, 2)}</LongText>
        </div>
      ))}
    </div>
  );
}
