import { expect } from "vitest";

/** Ways to read the evidence in a world's repository. */
export function evidenceIn(world) {
  const noteOf = (ref) => world.repo.git("notes", "--ref", "waggle", "show", ref);
  return {
    noteOf,
    statementOf: (ref) => JSON.parse(Buffer.from(JSON.parse(noteOf(ref).split("\n").at(-1)).payload, "base64")),
    /** Why `waggle verify` refuses, or null. */
    async causeOf(args, options) {
      const { code, out, err } = await world.waggle(["verify", ...args, "--json"], options);
      const { cause } = JSON.parse(out || JSON.stringify({ cause: err }));
      expect(code).toBe(cause ? 1 : 0);
      return cause;
    },
  };
}
