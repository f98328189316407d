import * as z from "zod";
import { MemoryEntry, MemoryKind } from "../../schemas/memory.ts";
import * as memory from "../memory.ts";
import { operation, repository, Word } from "./operation.ts";

export const searchMemory = operation({
  description: "Search what runs have learned about a repository. With no query, the newest entries.",
  input: z.strictObject({
    query: z.string().max(10_000).default(""),
    repository,
    limit: z.int().min(1).max(1000).default(10),
  }),
  output: z.array(MemoryEntry),
  perform: async (call, { query, repository, limit }) =>
    memory.searchMemory(await call.client(), call.folder(repository), query, limit),
});

export const addMemory = operation({
  description: "Add something for later runs to know.",
  changes: "adds",
  input: z.strictObject({
    text: z.string(),
    kind: MemoryKind.optional(),
    files: z.array(Word).max(100).optional().describe("The paths that it is about."),
    global: z.boolean().optional().describe("For every repository."),
    repository,
  }),
  output: MemoryEntry,
  perform: async (call, { repository, ...note }) =>
    memory.addMemory(await call.client(), call.folder(repository), note),
});

export const forgetMemory = operation({
  description: "Forget an entry of the memory.",
  changes: "destroys",
  input: z.strictObject({ id: Word, repository }),
  output: MemoryEntry,
  perform: async (call, { id, repository }) => memory.forgetMemory(await call.client(), call.folder(repository), id),
});
