import type { VNode } from "preact";
import type { RunDetail } from "../../../schemas/views/detail.ts";
import { compact, count, percent, usd } from "../ui/format.ts";
import { Bar, Card } from "../ui/layout.tsx";

const NEAR_LIMIT = 0.9;

export function Spend({ detail: { run, spend, limits } }: { detail: RunDetail }): VNode {
  const { usage } = run;
  const { inputTokens, cachedTokens, outputTokens } = usage;
  const dearest = Math.max(...spend.map((role) => role.usd ?? 0));
  return (
    <Card title="Spend">
      <Limit label="Cost" used={usage.usd} limit={limits.usd} format={usd} />
      <Limit label="Model calls" used={usage.calls} limit={limits.calls} format={count} />
      {usage.usd === null && <small>A call has no known price, so the budget in dollars does not count it.</small>}
      {spend.length > 0 && (
        <ul class="roles" aria-label="Spend by role">
          {spend.map((role) => (
            <li key={role.role} title={`${count(role.calls)} calls`}>
              <span>{role.role}</span>
              {role.usd === null ? (
                <small>{count(role.calls)}×</small>
              ) : (
                <Bar share={role.usd / dearest} tone="plain" />
              )}
              <span class="figure">{usd(role.usd)}</span>
            </li>
          ))}
        </ul>
      )}
      {inputTokens > 0 && (
        <small>
          {compact(inputTokens)} tokens in ({percent(cachedTokens / inputTokens)} cached), {compact(outputTokens)} out
        </small>
      )}
    </Card>
  );
}

interface LimitProps {
  label: string;
  used: number | null;
  limit: number;
  format(value: number): string;
}

function Limit({ label, used, limit, format }: LimitProps): VNode {
  return (
    <div class="limit">
      <span>{label}</span>
      <span class="figure">
        <strong>{used === null ? "unknown" : format(used)}</strong> <span class="muted">of {format(limit)}</span>
      </span>
      {used !== null && <Bar share={used / limit} tone={used >= limit * NEAR_LIMIT ? "bad" : "accent"} />}
    </div>
  );
}
