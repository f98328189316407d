import { type Blobs, evidenceOf } from "../../infra/bus/blobs.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import type { Files } from "../write-files.ts";

/** The output and the screenshots of each check. */
export async function checkFiles(
  blobs: Pick<Blobs, "get" | "getJson">,
  checks: CheckResult[],
  folder = "",
): Promise<Files> {
  const files: Files = {};
  for (const check of checks) {
    const name = folder + encodeURIComponent(check.name);
    if (check.screenshot) files[`${name}.png`] = await blobs.get(check.screenshot);
    if (check.phoneScreenshot) files[`${name}.phone.png`] = await blobs.get(check.phoneScreenshot);
    if (check.evidence) files[`${name}.log`] = (await evidenceOf(blobs, check)).output;
  }
  return files;
}
