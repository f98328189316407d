import { homeOf } from "../../infra/system/home.ts";
import { plainText } from "../../schemas/text.ts";
import { type Diagnosis, examine } from "../doctor/examine.ts";
import { EXIT } from "../exit-codes.ts";
import { type Colour, painterFor, print, printJson } from "../output/print.ts";
import type { JsonOption } from "../with-client.ts";

const MARKS: Record<Diagnosis["status"], [Colour, string]> = {
  ok: ["green", "✓"],
  warning: ["yellow", "!"],
  failed: ["red", "✗"],
};
const NAME_WIDTH = 14;

export async function doctor({ json }: JsonOption): Promise<void> {
  const paint = painterFor(process.stdout);
  const parts: Diagnosis[] = [];
  for await (const part of examine(homeOf(process.env), process.cwd())) {
    parts.push(part);
    const detail = plainText(part.detail).replaceAll("\n", `\n${" ".repeat(NAME_WIDTH + 3)}`);
    if (!json) print(`${paint(...MARKS[part.status])} ${part.name.padEnd(NAME_WIDTH)} ${detail}`);
  }
  const ok = parts.every(({ status }) => status !== "failed");
  if (json) printJson({ ok, parts });
  process.exitCode = ok ? EXIT.done : EXIT.refused;
}
