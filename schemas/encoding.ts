export interface DecodedText {
  text: string;
  encoding: string;
  /** Writes text as this file is written, mark included. Returns null if the encoding lacks one of its characters. */
  encode(text: string): Buffer | null;
}

/** Bytes 0x80 to 0x9F of Windows-1252. The five unassigned ones stand for themselves, so no byte is lost. */
const WINDOWS_HIGH = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";
const UTF8_SEQUENCE_OR_BYTE =
  /[\xc2-\xdf][\x80-\xbf]|\xe0[\xa0-\xbf][\x80-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]{2}|\xed[\x80-\x9f][\x80-\xbf]|\xf0[\x90-\xbf][\x80-\xbf]{2}|[\xf1-\xf3][\x80-\xbf]{3}|\xf4[\x80-\x8f][\x80-\xbf]{2}|[\x80-\xff]/g;
/** A byte that is not UTF-8 is held as a lone surrogate, which no real text has. */
const STRAY_BYTE = /([\udc80-\udcff])/u;
/** What Cyrillic, Greek, East Asian, Central European, DOS and Mac text looks like when read as Windows-1252. */
const NOT_WESTERN = /[\x81\x8d\x8f\x90\x9d]|(?!(.)\1{3})[¡-ÿ]{4}|‚[¡-ÿ]|ƒ.ƒ|[a-z][‚ƒˆŽŠŒŸ]|[a-z][³¹¿„”‡]+[a-z]/;
const STRAY_OFFSET = 0xdc00;

/** Reads text however it was saved, so that encoding it again gives the same bytes. Returns null for binary data. */
export function decodeText(bytes: Buffer): DecodedText | null {
  const start = bytes.subarray(0, 3).toString("hex");
  if (start.startsWith("fffe")) return utf16(bytes, "le", 2);
  if (start.startsWith("feff")) return utf16(bytes, "be", 2);
  if (bytes.subarray(0, 8000).includes(0)) return unmarkedUtf16(bytes);
  if (start === "efbbbf") return utf8(bytes, 3);
  const decoded = utf8(bytes, 0);
  return isMostlyUtf8(decoded.text) ? decoded : windows1252(bytes);
}

/** Text that a person wrote for Waggle to read: decoded, well formed and with plain line endings. */
export function readableText(bytes: Buffer): string | null {
  const text = decodeText(bytes)?.text.replace(/\r\n?/g, "\n");
  const stray = (char: string): string => fromWindowsByte(char.charCodeAt(0) - STRAY_OFFSET);
  return text?.replace(new RegExp(STRAY_BYTE, "gu"), stray).toWellFormed() ?? null;
}

/** The first line that shows a file to be in an old code page other than Windows-1252, which no mark would tell. */
export function foreignLineIn(bytes: Buffer): number | undefined {
  const decoded = decodeText(bytes);
  if (decoded?.encoding !== "Windows-1252") return undefined;
  const lines = decoded.text.split(/\r\n?|\n/).map((line) => line.replace(/(^|\s)#\s.*/, ""));
  return lines.findIndex((line) => NOT_WESTERN.test(line)) + 1 || undefined;
}

function utf16(bytes: Buffer, order: "le" | "be", markLength: number): DecodedText | null {
  if (bytes.length % 2) return null;
  const inOrder = (units: Buffer): Buffer => (order === "be" ? Buffer.from(units).swap16() : units);
  const text = inOrder(bytes.subarray(markLength)).toString("utf16le");
  if (text.includes("\0")) return null;
  const encode = (next: string): Buffer =>
    Buffer.concat([bytes.subarray(0, markLength), inOrder(Buffer.from(next, "utf16le"))]);
  return { text, encoding: "UTF-16", encode };
}

function unmarkedUtf16(bytes: Buffer): DecodedText | null {
  const isMostlyAscii = ({ text }: DecodedText): boolean => {
    const sample = text.slice(0, 4000);
    return sample.replace(/[\t\n\r -~]/g, "").length < sample.length / 4;
  };
  return [utf16(bytes, "le", 0), utf16(bytes, "be", 0)].find((each) => each && isMostlyAscii(each)) ?? null;
}

function utf8(bytes: Buffer, markLength: number): DecodedText {
  const body = bytes.subarray(markLength);
  const keepingStrays = (): string =>
    body
      .toString("latin1")
      .replace(UTF8_SEQUENCE_OR_BYTE, (found) =>
        found.length > 1
          ? Buffer.from(found, "latin1").toString()
          : String.fromCharCode(STRAY_OFFSET + found.charCodeAt(0)),
      );
  const plain = body.toString();
  const encode = (next: string): Buffer => {
    const parts = next
      .split(STRAY_BYTE)
      .map((part, index) => (index % 2 ? Buffer.of(part.charCodeAt(0) - STRAY_OFFSET) : Buffer.from(part)));
    return Buffer.concat([bytes.subarray(0, markLength), ...parts]);
  };
  return { text: plain.includes("\ufffd") ? keepingStrays() : plain, encoding: "UTF-8", encode };
}

function isMostlyUtf8(text: string): boolean {
  if (text.isWellFormed()) return true;
  const beyondAscii = text.replace(/\p{ASCII}+/gu, "");
  return beyondAscii.replace(new RegExp(STRAY_BYTE, "gu"), "").length * 2 >= beyondAscii.length;
}

function windows1252(bytes: Buffer): DecodedText {
  const decode = (from: Buffer): string =>
    from.toString("latin1").replace(/[\x80-\x9f]/g, (char) => fromWindowsByte(char.charCodeAt(0)));
  const toByte = (char: string): string =>
    WINDOWS_HIGH.includes(char) ? String.fromCharCode(0x80 + WINDOWS_HIGH.indexOf(char)) : char;
  const encode = (next: string): Buffer | null => {
    const encoded = Buffer.from(next.replace(/\P{ASCII}/gu, toByte), "latin1");
    return decode(encoded) === next ? encoded : null;
  };
  return { text: decode(bytes), encoding: "Windows-1252", encode };
}

function fromWindowsByte(byte: number): string {
  return WINDOWS_HIGH[byte - 0x80] ?? String.fromCharCode(byte);
}
