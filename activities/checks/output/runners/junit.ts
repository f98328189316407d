import { XMLParser, XMLValidator } from "fast-xml-parser";
import type { TestReport } from "../../../../schemas/test-report.ts";
import { CLASS_FAILURE } from "./jvm.ts";
import { qualified, SCRIPT_PATH, total, unfinished } from "./reading.ts";

interface Element {
  attributes?: Record<string, string>;
  testsuites?: Element[];
  testsuite?: Element[];
  testcase?: Element[];
  failure?: Element[];
  error?: Element[];
  skipped?: Element[];
}

const NEVER_RAN =
  /collection failure|_FailedTest|Test suite failed to run|\[(?:build|setup) failed\]|cancelledByParent|"before (?:all|each)" hook/;
const ENTITIES: Record<string, string> = { lt: "<", gt: ">", amp: "&", quot: '"', apos: "'" };

/** No report for a document that is not JUnit XML, and an incomplete one for a damaged one. */
export function junit(document: string): TestReport[] {
  if (!/<testsuites?[\s>/]/.test(document)) return [];
  const root = parse(document);
  return [root ? readSuite(root, []) : unfinished()];
}

/** Takes JUnit documents out of a command's output, so that the logs quoted in them are not read as runs. */
export function separateXml(output: string): { documents: string[]; rest: string } {
  const documents: string[] = [];
  let rest = "";
  let start = 0;
  let depth = 0;
  for (const { 0: tag, index } of output.matchAll(/<\/?testsuites?(?:\s[^<>]{0,2000})?>/g)) {
    const closing = tag[1] === "/";
    if (depth === 0) {
      if (closing || !(index === 0 || /\n$|\?>$/.test(output.slice(Math.max(0, index - 2), index)))) continue;
      rest += output.slice(start, index);
      start = index;
    }
    if (!tag.endsWith("/>")) depth += closing ? -1 : 1;
    if (depth > 0) continue;
    documents.push(output.slice(start, index + tag.length));
    start = index + tag.length;
  }
  if (depth > 0) return { documents: [...documents, "<testsuite>"], rest: rest + output.slice(start) };
  return { documents, rest: rest + output.slice(start) };
}

function parse(document: string): Element | null {
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: "",
    attributesGroupName: "attributes",
    processEntities: false,
    isArray: (_name, _path, _leaf, isAttribute) => !isAttribute,
  });
  try {
    return XMLValidator.validate(document.trimStart()) === true ? parser.parse(document) : null;
  } catch {
    return null;
  }
}

function readSuite(suite: Element, parents: string[]): TestReport {
  const report = total([
    ...(suite.testsuites ?? []).map((child) => readSuite(child, parents)),
    ...(suite.testsuite ?? []).map((child) => readSuite(child, [...parents, child.attributes?.name ?? ""])),
    ...(suite.testcase ?? []).map((test) => readCase(test, parents)),
  ]) ?? { ran: 0, failed: [], complete: true };
  const claimed = Number(suite.attributes?.failures ?? 0) + Number(suite.attributes?.errors ?? 0);
  const expected = (suite.testcase ?? []).filter((test) => test.skipped && test.failure).length;
  return { ...report, complete: report.complete && !suite.error && report.failed.length + expected >= claimed };
}

function readCase(test: Element, parents: string[]): TestReport {
  const faults = [...(test.failure ?? []), ...(test.error ?? [])];
  if (test.skipped || faults.length === 0) return { ran: test.skipped ? 0 : 1, failed: [], complete: true };
  const { name = "", classname = "" } = test.attributes ?? {};
  const title = qualified(...new Set([...parents, classname]), name).replace(
    /&(lt|gt|amp|quot|apos);/g,
    (_, entity: string) => ENTITIES[entity] ?? "",
  );
  const labels = [title, ...faults.flatMap(({ attributes }) => [attributes?.type, attributes?.message])];
  const wholeFile = name === "" || SCRIPT_PATH.test(name) || CLASS_FAILURE.test(name);
  if (wholeFile || NEVER_RAN.test(labels.join("\n"))) return unfinished();
  return { ran: 1, failed: [title], complete: true };
}
