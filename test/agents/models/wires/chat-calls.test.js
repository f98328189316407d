import fc from "fast-check";
import { expect, test } from "vitest";
import { addPiece } from "../../../../agents/models/wires/chat-calls.ts";

function gathered(pieces) {
  const calls = [];
  for (const piece of pieces) addPiece(calls, piece);
  return calls.map(({ name, json }) => ({ name, json }));
}

const call = fc.record({
  name: fc.constantFrom("read", "write"),
  json: fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 2 })).map((args) => JSON.stringify(args)),
});

const dialect = fc.record({
  index: fc.constantFrom("counted", "zero", "absent"),
  id: fc.constantFrom("first", "every", "fresh", "absent"),
  name: fc.constantFrom("first", "every"),
  opensEmpty: fc.boolean(),
  size: fc.integer({ min: 1, max: 40 }),
});

function piecesOf({ name, json }, position, way) {
  const texts = [...(way.opensEmpty ? [""] : []), ...json.match(new RegExp(`[^]{1,${way.size}}`, "g"))];
  return texts.map((text, n) => ({
    index: { counted: position, zero: 0 }[way.index],
    id: { first: n === 0 ? `c${position}` : "", every: `c${position}`, fresh: `c${position}-${n}` }[way.id],
    function: { name: n === 0 || way.name === "every" ? name : undefined, arguments: text },
  }));
}

test("each call is gathered once, however the server numbers and names the pieces", () => {
  fc.assert(
    fc.property(fc.array(call, { minLength: 1, maxLength: 4 }), dialect, (calls, way) => {
      // A fresh id with a name is how every server begins a call.
      fc.pre(way.id !== "fresh" || way.name === "first");
      expect(gathered(calls.flatMap((each, position) => piecesOf(each, position, way)))).toEqual(calls);
    }),
    { numRuns: 1000 },
  );
});

test.for(["index", "id"])("pieces of two calls may alternate, told apart by %s", (field) => {
  const of = (call, name, text) => ({
    [field]: field === "id" ? `c${call}` : call,
    function: { name, arguments: text },
  });
  expect(gathered([of(0, "read", '{"a"'), of(1, "write", '{"b"'), of(0, "", ":1}"), of(1, "", ":2}")])).toEqual([
    { name: "read", json: '{"a":1}' },
    { name: "write", json: '{"b":2}' },
  ]);
});

test("a call with an id and no arguments is not lost in the one before, which has no id", () => {
  const first = { index: 0, function: { name: "read", arguments: '{"a":1}' } };
  expect(gathered([first, { index: 0, id: "b", function: { name: "read" } }])).toEqual([
    { name: "read", json: '{"a":1}' },
    { name: "read", json: "" },
  ]);
});
