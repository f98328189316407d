import * as z from "zod";
import { Severity } from "../../../schemas/results/review.ts";
import type { Suspicion } from "../../../schemas/suspicion.ts";
import { clip } from "../../../schemas/text.ts";
import { objectsIn } from "./json.ts";

const Text = z.string();
const SUMMARY_CHARS = 100;

interface Advisory {
  name: string;
  id: string;
  summary: string;
  /** Most databases outside npm give none. */
  severity?: string;
  facts: string;
}

function suspect({ name, id, summary, severity = "high", facts }: Advisory): Suspicion {
  return {
    kind: "vulnerability",
    subject: `${name} ${id}`,
    state: facts,
    title: `${name} is vulnerable: ${clip(summary, SUMMARY_CHARS)} (${id})`,
    evidence: `${facts}\n${summary}`,
    severity: Severity.safeParse(severity === "moderate" ? "medium" : severity).data ?? "low",
  };
}

/** A registry's own number for an advisory changes when that is edited, and its address does not. */
function fromRegistry(name: string, url: string, summary: string, severity: string, range: string): Suspicion {
  const id = url.split("/").findLast(Boolean) ?? summary;
  return suspect({ name, id, summary, severity, facts: `It affects ${name} ${range}. See ${url}` });
}

export function npm(out: string): Suspicion[] {
  const Via = z.object({ name: Text, title: Text, url: Text, severity: Text, range: Text });
  const Report = z.object({ vulnerabilities: z.record(Text, z.object({ via: z.array(z.union([Text, Via])) })) });
  // A name in `via` is another package of the report, through which this one is affected.
  return Object.values(Report.parse(JSON.parse(out)).vulnerabilities)
    .flatMap(({ via }) => via.filter((each) => typeof each !== "string"))
    .map(({ name, url, title, severity, range }) => fromRegistry(name, url, title, severity, range));
}

const OldAdvisory = z
  .object({ module_name: Text, title: Text, url: Text, severity: Text, vulnerable_versions: Text })
  .transform((it) => fromRegistry(it.module_name, it.url, it.title, it.severity, it.vulnerable_versions));

export function pnpm(out: string): Suspicion[] {
  return Object.values(z.object({ advisories: z.record(Text, OldAdvisory) }).parse(JSON.parse(out)).advisories);
}

export function yarnClassic(out: string): Suspicion[] {
  return objectsIn(out, z.object({ data: z.object({ advisory: OldAdvisory }) })).map(({ data }) => data.advisory);
}

export function yarn(out: string): Suspicion[] {
  const children = z.object({ Issue: Text, URL: Text, Severity: Text, "Vulnerable Versions": Text });
  return objectsIn(out, z.object({ value: Text, children })).map(({ value, children: it }) =>
    fromRegistry(value, it.URL, it.Issue, it.Severity, it["Vulnerable Versions"]),
  );
}

export function pipAudit(out: string): Suspicion[] {
  const Flaw = z.object({ id: Text, fix_versions: z.array(Text), description: Text.default("") });
  const Dependency = z.object({ name: Text, version: Text.optional(), vulns: z.array(Flaw).default([]) });
  const { dependencies } = z.object({ dependencies: z.array(Dependency).min(1) }).parse(JSON.parse(out));
  return dependencies.flatMap(({ name, version, vulns }) =>
    vulns.map(({ id, description, fix_versions }) =>
      suspect({ name, id, summary: description, facts: versionsText(name, version, fix_versions) }),
    ),
  );
}

/** Only a finding that ends in a function is reached from the project's code. */
export function govulncheck(out: string): Suspicion[] {
  const entries = objectsIn(out, z.object({ osv: z.object({ id: Text, summary: Text }) }));
  const Frame = z.object({ module: Text, version: Text.optional(), function: Text });
  const finding = z.object({ osv: Text, fixed_version: Text.optional(), trace: z.tuple([Frame], z.unknown()) });
  return objectsIn(out, z.object({ finding })).map(({ finding: { osv: id, fixed_version: fixed, trace } }) => {
    const [{ module: name, version, function: called }] = trace;
    const summary = entries.find(({ osv }) => osv.id === id)?.osv.summary ?? "";
    const facts = `${versionsText(name, version, fixed ? [fixed] : [])} The code reaches ${called}.`;
    return suspect({ name, id, summary, facts });
  });
}

export function cargoAudit(out: string): Suspicion[] {
  const Flaw = z.object({
    advisory: z.object({ id: Text, title: Text }),
    versions: z.object({ patched: z.array(Text) }),
    package: z.object({ name: Text, version: Text }),
  });
  const { list } = z
    .object({ vulnerabilities: z.object({ list: z.array(Flaw) }) })
    .parse(JSON.parse(out)).vulnerabilities;
  return list.map(({ advisory: { id, title }, versions, package: { name, version } }) =>
    suspect({ name, id, summary: title, facts: versionsText(name, version, versions.patched) }),
  );
}

function versionsText(name: string, version: string | undefined, fixed: string[]): string {
  return `${name} ${version} is in use. ${fixed.length ? `It is mended in ${fixed.join(", ")}.` : "No release mends it."}`;
}
