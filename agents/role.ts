import { parse } from "yaml";
import * as z from "zod";
import type { EntryOf } from "../schemas/journal-entry.ts";
import type { Tier } from "../schemas/project-config.ts";
import { ROLE_RESULTS } from "../schemas/role-results.ts";
import { ask } from "./tools/ask.ts";
import { bash } from "./tools/bash.ts";
import { edit } from "./tools/edit.ts";
import { read } from "./tools/read.ts";
import { search } from "./tools/search.ts";
import { submit } from "./tools/submit.ts";
import type { Tool } from "./tools/tool.ts";
import { write } from "./tools/write.ts";

const FrontMatter = z.strictObject({
  tier: z.enum(["large", "medium", "small"]),
  access: z.enum(["read", "write"]),
  result: z.keyof(z.object(ROLE_RESULTS)),
});

export interface Role {
  tier: Tier;
  /** What a reading role changes is thrown away. */
  access: "read" | "write";
  prompt: string;
  tools: Tool[];
}

/** A role is a Markdown prompt with front matter. */
export function parseRole(markdown: string): Role {
  const [, frontMatter = "", prompt = ""] = markdown.match(/^---\r?\n(.*?)\r?\n---\r?\n(.*)$/s) ?? [];
  const { tier, access, result } = FrontMatter.parse(parse(frontMatter));
  const tools = [read, search, bash, ...(access === "write" ? [edit, write, ask] : []), submit(ROLE_RESULTS[result])];
  return { tier, access, prompt: prompt.trim(), tools };
}

export function openingOf(role: Role, model: string, opening: string): EntryOf<"conversation"> {
  return { type: "conversation", model, system: role.prompt, tools: role.tools.map((tool) => tool.spec()), opening };
}
