import fc from "fast-check";
import { expect, test } from "vitest";
import { decodeText, foreignLineIn, readableText } from "../../schemas/encoding.ts";

const TEXT = "Café “1” €\r\nend";

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a mark", Buffer.from(`\ufeff${TEXT}`)],
  ["UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
  ["Windows-1252", Buffer.from("Caf\xe9 \x931\x94 \x80\r\nend", "latin1")],
  ["UTF-8 with one stray byte", Buffer.concat([Buffer.from("Caf\xe9", "latin1"), Buffer.from(TEXT.slice(4))])],
])("reads %s", (_, bytes) => {
  expect(readableText(bytes)).toBe("Café “1” €\nend");
});

test("reads UTF-16 without a mark, and knows binary data", () => {
  expect(readableText(Buffer.from("setup: make\n", "utf16le"))).toBe("setup: make\n");
  expect(readableText(Buffer.from("7f454c4602010100000000000000", "hex"))).toBe(null);
});

test("whatever is read as text is written back to the same bytes", () => {
  const piece = fc.oneof(
    fc.uint8Array({ min: 1, maxLength: 4 }),
    fc.string({ unit: "binary" }).map((text) => Buffer.from(text)),
  );
  const mark = fc.constantFrom("", "efbbbf", "fffe", "feff").map((hex) => Buffer.from(hex, "hex"));
  const property = fc.property(mark, fc.array(piece), (start, pieces) => {
    const bytes = Buffer.concat([start, ...pieces]);
    const decoded = decodeText(bytes);
    fc.pre(decoded !== null);
    expect(decoded.encode(decoded.text)).toEqual(bytes);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test.each([
  ["Windows-1251", "c8f1eff0e0e2e8f2fc"],
  ["Shift JIS", "8f4390b382b782e9"],
  ["GBK", "d0deb8b4b4edcef3"],
  ["code page 850", "63616682206d656e75"],
  ["Mac Roman", "6361668e206d656e75"],
  ["Windows-1250", "62b3b964"],
])("%s is not taken for Windows-1252, unless it is in a comment", (_, hex) => {
  const fileOf = (start) => Buffer.concat([Buffer.from(start), Buffer.from(hex, "hex")]);
  expect([foreignLineIn(fileOf("One\r\n")), foreignLineIn(fileOf("One # "))]).toEqual([2, undefined]);
});

test("Western text is taken as Windows-1252", () => {
  const text =
    "Gr\xf6\xdfe, a\xe7\xe3o, \x93na\xefve\x94 \x96 it\x92s 5 m\xb3, \xbfqu\xe9? \xab\xa0\xe9t\xe9\xa0\xbb \x84so\x93 \xb7\xb7\xb7\xb7 \x8akoda";
  expect(foreignLineIn(Buffer.from(text, "latin1"))).toBeUndefined();
});
