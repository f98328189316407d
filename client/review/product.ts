import type { Finding } from "../../schemas/finding.ts";
import { escaped, section } from "../../schemas/markdown.ts";
import { table } from "../../schemas/markup.ts";
import { AUDITORS, ranked } from "../../schemas/review/rules.ts";
import type { RunState } from "../../schemas/run-state.ts";
import type { Product } from "../products.ts";

export const REVIEW: Product = {
  text: async (_, state) => section("By rank", state.findings.length > 0 && tableOf(state)),
};

function tableOf({ findings, review, agents }: RunState): string {
  const isAudit = !review?.since;
  const fieldsOf = ({ sources }: Finding): string => {
    const roles = new Set(sources.map(({ agent }) => agents[agent]?.role ?? agent));
    return [...roles].map((role) => AUDITORS[role] ?? role).join(", ");
  };
  const heading = ["Id", ...(isAudit ? ["Impact", "Effort", "Field"] : ["Severity"]), "Finding", "Where", "Status"];
  const rows = ranked(findings).map((finding) => {
    const { id, severity, effort = "unknown", title, file = "", line, status } = finding;
    const weighed = isAudit ? [effort, fieldsOf(finding)] : [];
    return [id, severity, ...weighed, title, file && line ? `${file}:${line}` : file, status];
  });
  return table(heading, rows, escaped);
}
