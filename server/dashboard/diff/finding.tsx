import type { VNode } from "preact";
import type { RunView } from "../../../schemas/views/run.ts";
import { Badge } from "../ui/badge.tsx";
import { useSome } from "../ui/layout.tsx";
import { markOf } from "../ui/marks.ts";
import { LongText, Text } from "../ui/text.tsx";

const SEVERITIES = ["critical", "high", "medium", "low"];

export type ShownFinding = RunView["findings"][number] & { detail?: string; agents?: string[] };

export function Finding({ finding, isOnLine }: { finding: ShownFinding; isOnLine?: boolean }): VNode {
  const { id, title, severity, status, file, line, detail, note, agents = [] } = finding;
  const place = file && !isOnLine && `${file}${line ? `:${line}` : ""}`;
  // A finding keeps the line of the commit that was reviewed.
  const doubt = isOnLine && status === "fixed" && "its line may have moved since";
  return (
    <div class={`finding tone-${status === "open" ? markOf(severity).tone : "plain"}`}>
      <div class="finding-head">
        <strong>
          <Text prose>{`${id} ${title}`}</Text>
        </strong>
        <Badge {...markOf(severity)} {...(status !== "open" && { tone: "plain" })} />
        <Badge {...markOf(status)} />
      </div>
      {detail && <LongText prose>{detail}</LongText>}
      {note && <LongText prose>{`Outcome: ${note}`}</LongText>}
      <small>
        <Text>{[place, finding.kind, agents.join(", "), doubt].filter(Boolean).join(" · ")}</Text>
      </small>
    </div>
  );
}

/** The open ones first, and the gravest of those. */
export function FindingList({ findings }: { findings: ShownFinding[] }): VNode {
  const rank = ({ status, severity }: ShownFinding): number =>
    (status === "open" ? 0 : SEVERITIES.length) + SEVERITIES.indexOf(severity);
  const [shown, more] = useSome(
    findings.toSorted((a, b) => rank(a) - rank(b)),
    20,
  );
  return (
    <>
      {shown.map((finding) => (
        <Finding key={finding.id} finding={finding} />
      ))}
      {more}
    </>
  );
}
