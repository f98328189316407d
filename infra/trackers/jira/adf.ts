import * as z from "zod";

const Attributes = z.record(z.string(), z.unknown());

/** A node of the Atlassian Document Format, in which Jira keeps descriptions and comments. */
export const Adf = z.object({
  type: z.string(),
  text: z.string().optional(),
  attrs: Attributes.optional(),
  marks: z.array(z.object({ type: z.string(), attrs: Attributes.optional() })).optional(),
  get content() {
    return z.array(Adf).optional();
  },
});
export type Adf = z.infer<typeof Adf>;
export type Mark = NonNullable<Adf["marks"]>[number];
