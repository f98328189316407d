import * as z from "zod";
import { Line, Lines, Position, Positions, Text, Title } from "./fields.ts";

const Component = z.object({
  name: Title.describe("Short and unique. Everything else refers to it by this."),
  kind: z.enum(["module", "service", "ui", "store"]),
  responsibility: Line,
  technology: Line.optional().describe("What it is built with, and where its code goes."),
  requirements: Positions.min(1).describe("The functional requirements that it helps to meet: 3 for FR-3."),
  uses: z
    .array(z.object({ name: Title.describe("A component or an external."), purpose: Title.describe("A few words.") }))
    .max(20)
    .default([])
    .describe("The arrows of the diagram."),
});

const Entity = z.object({
  name: Title,
  description: Line.describe("What it is, where it is kept, and how it relates to the others."),
  fields: z.array(z.object({ name: Title, type: Title, notes: Line.nullish() })).max(40),
});

const Interface = z.object({
  name: Title,
  component: Title.describe("The name of the component that offers it."),
  description: Line,
  contract: Text.describe("Signatures, routes or commands, with inputs, outputs and errors. Shown as a code block."),
});

const DecisionRecord = z.object({
  title: Title.describe('The decision itself, such as "Keep orders in SQLite".'),
  context: Text.describe("What forces a choice, with the ids of the requirements."),
  decision: Text,
  alternatives: z
    .array(z.object({ option: Title, whyNot: Line }))
    .min(1)
    .max(6),
  consequences: Lines.min(1).describe("The good and the bad, and what it would cost to reverse."),
});
export type DecisionRecord = z.infer<typeof DecisionRecord>;

export const Architecture = z.object({
  summary: Text.describe("The shape of the system, its stack, and the way of one typical request through it."),
  components: z
    .array(Component)
    .min(1)
    .max(30)
    .describe("What is built or changed. They become C1, C2… in this order."),
  externals: z
    .array(z.object({ name: Title, description: Line }))
    .max(20)
    .default([])
    .describe("Outside systems, and existing parts that are used unchanged."),
  entities: z.array(Entity).min(1).max(30),
  interfaces: z.array(Interface).min(1).max(40),
  qualities: z
    .array(
      z.object({
        nonFunctional: Position.describe("2 for NFR-2."),
        components: z.array(Title).min(1).max(30).describe("By name."),
        approach: Line,
      }),
    )
    .min(1)
    .max(40)
    .describe("How each non-functional requirement is met."),
  records: z.array(DecisionRecord).min(1).max(12).describe("An ADR for each decision that is costly to reverse."),
});
export type Architecture = z.infer<typeof Architecture>;
