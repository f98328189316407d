import * as z from "zod";

/** One rule of axe that a page breaks. `where` selects the first of the `count` elements that do. */
export const Violation = z.object({
  rule: z.string(),
  impact: z.enum(["critical", "serious", "moderate", "minor"]),
  help: z.string(),
  count: z.number(),
  where: z.string(),
});
export type Violation = z.infer<typeof Violation>;

/** What a browser probe saw. `name` and `phone` name stored PNGs. With no `violations`, the page was not scanned. */
export const SeenPage = z.object({
  check: z.string(),
  name: z.string(),
  phone: z.string().optional(),
  violations: z.array(Violation).optional(),
});
export type SeenPage = z.infer<typeof SeenPage>;
