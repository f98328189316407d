import { expect, test } from "vitest";
import { positionIn } from "../../../activities/review/position.ts";

const PATCH = `diff --git a/a.js b/a.js
--- a/a.js
+++ b/a.js
@@ -2,3 +2,3 @@ const a = b +9;
 two
-three
+@@ three
 four
@@ -20,2 +20,2 @@
 twenty
-old
\\ No newline at end of file
+new`;

test("a position counts removed lines, notes and later headers, and a line outside the hunks has none", () => {
  const positions = [1, 2, 3, 4, 5, 19, 20, 21, 22].map((line) => positionIn(PATCH, line) ?? null);
  expect(positions).toEqual([null, 1, 3, 4, null, null, 6, 9, null]);
  expect(positionIn("Binary files a/a.png and b/a.png differ", 1)).toBeUndefined();
});
