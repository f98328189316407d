import * as z from "zod";
import { outputOf, quote } from "../../schemas/command.ts";
import { locate, QUICK_SCRIPT } from "./files.ts";
import { defineTool, ToolError } from "./tool.ts";

const MAX_LINES = 100;
const OPTIONS =
  "--no-config --hidden --line-number --with-filename --sort=path --max-columns=300 --max-columns-preview";

export const search = defineTool({
  name: "search",
  description: "Find lines by regular expression (ripgrep).",
  effect: "none",
  args: z.object({
    pattern: z.string().min(1),
    path: z.string().optional(),
    glob: z.string().optional(),
  }),
  async run({ pattern, path, glob }, { workspace }) {
    const globs = [...(glob ? [glob] : []), "!.git"].map((each) => `--glob=${quote(each)}`).join(" ");
    const script = `${locate(workspace, path || "./")}
      rg ${OPTIONS} ${globs} --regexp=${quote(pattern)} "$file" | head -n ${MAX_LINES + 1}
      exit "\${PIPESTATUS[0]}"`;
    const result = await workspace.run(script, { ...QUICK_SCRIPT, keepBytes: 100_000 });
    const lines = outputOf(result)
      .replace(/^(\.\/)+/gm, "")
      .trimEnd()
      .split("\n");
    if (result.timedOut) throw new ToolError("The search took too long. Narrow it with path or glob.");
    // ripgrep also exits 1 when `head` closes the pipe in the first file that matches.
    if (result.exitCode === 1 && result.head.length === 0) return "No matches.";
    if (result.exitCode === 2 && lines[0]?.startsWith("rg:")) {
      const hint = lines[0].includes("regex") ? "\nPut a backslash before ( ) [ ] { } to match them as they are." : "";
      throw new ToolError(lines.join("\n") + hint);
    }
    const more = lines.length > MAX_LINES ? ["[There are more matches. Narrow the pattern, path or glob.]"] : [];
    return [...lines.slice(0, MAX_LINES), ...more].join("\n");
  },
});
