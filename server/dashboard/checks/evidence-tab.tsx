import type { VNode } from "preact";
import type { Testimony } from "../../../schemas/testimony.ts";
import { capitalised } from "../../../schemas/text.ts";
import type { SignedView } from "../../../schemas/views/evidence.ts";
import type { RunView } from "../../../schemas/views/run.ts";
import { useQuery } from "../data/use-query.ts";
import { Badge } from "../ui/badge.tsx";
import { Fold } from "../ui/fold.tsx";
import { Card, Facts } from "../ui/layout.tsx";
import { type Mark, markOf } from "../ui/marks.ts";
import { Empty, Loaded, Note } from "../ui/states.tsx";
import { LongText } from "../ui/text.tsx";

/** A good signature says nothing of the checks, so it is not green. */
const SIGNATURES: Record<SignedView["status"], Mark> = {
  trusted: { tone: "plain", icon: "check", label: "signed by a trusted key" },
  "unknown-key": markOf("unknown-key", "signed by an unknown key"),
  altered: markOf("altered", "altered since it was signed"),
};

export function EvidenceTab({ run }: { run: RunView }): VNode {
  const query = useQuery("getEvidence", { run: run.id }, { version: run.evidence.map(({ digest }) => digest).join() });
  const none = (
    <div class="card">
      <Empty icon="shield" title="Nothing is signed">
        A run signs what it has checked when it delivers its branch.
      </Empty>
    </div>
  );
  return (
    <Loaded query={query}>
      {(all) => (all.length ? all.toReversed().map((each) => <Signed key={each.digest} {...{ run, each }} />) : none)}
    </Loaded>
  );
}

function Signed({ run, each }: { run: RunView; each: SignedView }): VNode {
  const { kind, commit, digest, key, status, statement } = each;
  const testimony = kind === "run" ? (statement?.predicate as Partial<Testimony> | undefined) : undefined;
  const { outcome, checks, reviews, approvals, models } = testimony ?? {};
  return (
    <Card title={`${kind === "sbom" ? "SBOM" : capitalised(kind)} statement`} aside={<Badge {...SIGNATURES[status]} />}>
      {commit !== run.head && <Note>It is of another commit than the head, and says nothing of that.</Note>}
      <Facts
        of={{
          Outcome: outcome && `${outcome.status}${outcome.reason ? ` (${outcome.reason})` : ""}`,
          Checks: checks && (
            <span class="badges">
              {checks.map(({ name, status }) => (
                <Badge key={name} {...markOf(status, `${name} ${status}`)} />
              ))}
            </span>
          ),
          Reviews: reviews?.map(({ role }) => role).join(", "),
          Approvals: approvals?.map(({ step, by }) => `${step} (${by === "yes" ? "--yes" : by})`).join(", "),
          Models: models?.join(", "),
          Commit: <code>{commit}</code>,
          "SHA-256": <code>{digest}</code>,
          Key: key && <code>{key}</code>,
        }}
      />
      {statement && (
        <Fold summary="The statement">
          <div class="output">
            <LongText lines={300}>{JSON.stringify(statement, null, 2)}</LongText>
          </div>
        </Fold>
      )}
    </Card>
  );
}
