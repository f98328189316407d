import { violationLine } from "../../schemas/interface-rules.ts";
import type { EntryOf } from "../../schemas/journal-entry.ts";
import type { SeenPage } from "../../schemas/page.ts";
import { bullets, listSome, paragraphs } from "../../schemas/text.ts";
import type { Briefing } from "./briefing.ts";

const MOST_SHOWN = 6;
const TOKEN_FILE =
  /(^|[/._-])(tokens|theme)\.(css|s[ac]ss|less|json|[cm]?[jt]sx?)$|(^|\/)(_?variables\.(css|s[ac]ss|less)|tailwind\.config\.\w+)$/i;
/** A custom property of CSS, where it is given a value. */
const TOKEN = "(^|[{;[:space:]])--[[:alnum:]_-]+[[:space:]]*:";
const STYLES = ["css", "scss", "sass", "less", "html"].map((ending) => `:(top)*.${ending}`);

/** For the frontend specialist: where the project's design tokens are, or that they come first. */
export async function tokensText({ step, assignment: { from } }: Briefing): Promise<string> {
  const repository = await step.repository();
  const named = (await repository.tree(from)).paths.filter((path) => TOKEN_FILE.test(path));
  const found = (await repository.git.maybe(["grep", "-lzIE", TOKEN, from, "--", ...STYLES])) ?? "";
  const defining = found.split("\0").flatMap((name) => name.slice(from.length + 1) || []);
  const files = [...new Set([...named, ...defining])];
  return files.length
    ? `The project's design tokens seem to be in ${listSome(files, 8)}. Read them first, and take every colour, size and space from them.`
    : "No design tokens were found. Unless the project has them in some other form, write them first, in one file (colours, type, spacing, radii), and build on them.";
}

/** For the ui reviewer: what the scans found. Its model may take no images, so this stands without them. */
export function pagesText(pages: SeenPage[]): string {
  if (pages.length === 0)
    return "No browser probe has seen a page of this commit, so there is no screenshot and no scan. Judge from the code.";
  const describe = ({ check, violations }: SeenPage): string => {
    const scan = `The accessibility scan (axe) of the page that the probe "${check}" left`;
    if (!violations) return `${scan} could not be made.`;
    return bullets(`${scan} finds:`, violations.map(violationLine)) || `${scan} finds nothing.`;
  };
  return paragraphs(...pages.map(describe));
}

/** What the browser probes saw, for the reviewer who judges that. */
export async function screenshotsFor({ step, assignment: { brief } }: Briefing): Promise<EntryOf<"round">["images"]> {
  if (brief.kind !== "review" || !brief.screenshots?.length) return undefined;
  const pages: SeenPage[] = brief.screenshots.slice(0, MOST_SHOWN);
  const shots = pages.flatMap(({ check, name, phone }) => [
    { check, name, width: "desktop" },
    ...(phone ? [{ check, name: phone, width: "phone" }] : []),
  ]);
  const images = shots.map(async ({ check, name, width }) => ({
    text: `The page as the browser probe "${check}" left it on this commit, at ${width} width.`,
    png: (await step.bus.blobs.get(name)).toString("base64"),
  }));
  return Promise.all(images);
}
