import type { WholeRun } from "../../../client/inspect/whole-run.ts";
import { clipMiddle } from "../../../schemas/text.ts";
import type { CheckDetail, DiffView } from "../../../schemas/views/detail.ts";

const DIFF_LINES = 10_000;
const DIFF_CHARS = 1_000_000;
const OUTPUT_CHARS = 50_000;
const REPORT_CHARS = 500_000;
/** Of all screenshots together, in base64. */
const PICTURE_CHARS = 8_000_000;

/** As much of a run as one page can hold. Whatever is cut says so. */
export function bounded(whole: WholeRun): WholeRun {
  let pictureChars = PICTURE_CHARS;
  function boundedCheck(check: CheckDetail): CheckDetail {
    const output = clipMiddle(check.output, OUTPUT_CHARS);
    const chars = (check.screenshot?.length ?? 0) + (check.phoneScreenshot?.length ?? 0);
    if (chars > pictureChars)
      return {
        ...check,
        screenshot: null,
        phoneScreenshot: null,
        output: `${output}\n[Its screenshots are left out.]`,
      };
    pictureChars -= chars;
    return { ...check, output };
  }
  return {
    ...whole,
    report: clipMiddle(whole.report, REPORT_CHARS),
    diff: typeof whole.diff === "string" ? whole.diff : boundedDiff(whole.diff),
    checks: whole.checks.map(boundedCheck),
    checksOnBase: whole.checksOnBase.map(boundedCheck),
  };
}

function boundedDiff(view: DiffView): DiffView {
  const diff = view.diff.slice(0, DIFF_CHARS).split("\n", DIFF_LINES).join("\n");
  return diff.length < view.diff.length ? { ...view, diff, cut: true } : view;
}
