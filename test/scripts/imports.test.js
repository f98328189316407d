import { expect, test } from "vitest";
import { violations } from "../../scripts/imports.js";

test.each([
  ["agents/loop.ts", 'import { a } from "../infra/bus/bus.ts";', 1],
  ["client/a.ts", 'const a = await import("../agents/loop.ts");', 1],
  ["schemas/a.ts", 'import "node:fs";', 1],
  ["workflows/a.ts", 'import {\n  a,\n} from "../activities/activities.ts";', 1],
  ["workflows/a.ts", 'import type { A } from "../activities/activities.ts";', 0],
  ["activities/a.ts", 'export { connect } from "nats";', 1],
  ["infra/bus/a.ts", 'import { connect } from "nats";\nimport { a } from "../../schemas/a.ts";', 0],
])("%s with %j breaks %i rules", (file, source, count) => {
  expect(violations(file, source)).toHaveLength(count);
});
