import * as z from "zod";
import type { JournalEntry } from "../../schemas/journal-entry.ts";
import type { Attendant, Session } from "../../schemas/outside-session.ts";
import { paragraphs } from "../../schemas/text.ts";
import { type Role, WORKSPACE_TOOLS } from "../role.ts";
import { defineTool } from "../tools/tool.ts";

/** An outside agent: a program with its own model, loop and tools, which takes the place of a model. */
export interface Outsider {
  /** `acp/NAME`. */
  id: string;
  silenceMs: number;
  /** Rejects with an `OutsideFailure`. */
  start(attendant: Attendant): Promise<Session>;
  /** Its whole journal. */
  recall(): AsyncIterable<JournalEntry>;
  notice(text: string): Promise<void>;
}

const BY_ACCESS: Record<Role["access"], string> = {
  write:
    "Read, change and run things with your own tools. Leave your changes in the working tree. No package registry " +
    "can be reached: to add a dependency, put it in the manifest and call `setup`.",
  read: "Read and run things with your own tools. Change no file: whatever you change is thrown away.",
  none: "The repository's files are not there. Work from what you are told.",
};

/** Saving is what runs set-up, so the tool itself has nothing to do. */
const setup = defineTool({
  name: "setup",
  description: "Install dependencies after you have changed a manifest. You are then started again, with notes.",
  effect: "any",
  args: z.object({}),
  run: async () => "Set-up runs if a manifest has changed.",
});

/** The role as an outside agent has it. */
export function outsideRole(role: Role): Role {
  const tools = [
    ...role.tools.filter((tool) => !WORKSPACE_TOOLS.includes(tool)),
    ...(role.access === "write" ? [setup] : []),
  ];
  const names = tools.map(({ name }) => `\`${name}\``).join(", ");
  const terms = `The MCP server "waggle" gives you these tools, perhaps with a prefix: ${names}. Nobody reads your replies, and only \`submit\` hands in your work. Call it alone, after your other calls have ended, and end your turn once it is accepted.`;
  return { ...role, tools, prompt: paragraphs(role.prompt, `${BY_ACCESS[role.access]} ${terms}`) };
}
