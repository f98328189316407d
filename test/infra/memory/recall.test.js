import { expect, test } from "vitest";
import { recall } from "../../../infra/memory/recall.ts";

const entry = (text, files = [], at = "2026-01-01") => ({ text, files, at });
const texts = (entries, query, most = 10) => recall(entries, query, most).map(({ text }) => text);
const OTHER = entry("This is the one that should be used for all of it, and fixes it", ["src/other.ts"]);

test.each([
  ["retries", "Retry with backoff"],
  ["retry", "Retries are capped"],
  ["caching", "The caches are cold"],
  ["class", "Two classes clash"],
  ["statuses", "The status is stale"],
  ["migr", "A migration runs once"],
  ["deploy", "Deployment is manual"],
  ["invoice", "parseInvoiceLine rounds down"],
  ["parseInvoiceLine", "An invoice has a total"],
  ["github", "GitHub limits requests"],
  ["server", "HTTPServer leaks"],
  ["pool", "Raise max_pool_size"],
  ["cafe", "The Café page"],
  ["ТАЙМАУТ", "Таймаут слишком мал"],
  ["修复连接超时", "数据库连接超时会重试"],
  ["锁", "不要忘记解锁"],
  ["キャッシュを消す", "ビルドのキャッシュが壊れている"],
  ["ฐานข้อมูล", "การเชื่อมต่อฐานข้อมูลช้า"],
  ["redis", "使用Redis缓存"],
])("%s finds %s, and nothing else", (text, found) => {
  expect(texts([OTHER, entry(found)], { text })).toEqual([found]);
});

test.each(["Fix the one that should be used", "src/bill.ts", "", "?! *", "kubernetes"])("%j finds nothing", (text) => {
  expect(texts([OTHER], { text })).toEqual([]);
});

test("the parts of an entry's paths are searched", () => {
  expect(texts([OTHER, entry("Cents", ["src/billing/total.js"])], { text: "billing" })).toEqual(["Cents"]);
});

test("more shared words rank higher, then newer entries, and only the best are returned", () => {
  const entries = [entry("timeout old"), entry("timeout young", [], "2026-02-01"), entry("database timeout")];
  expect(texts(entries, { text: "database timeout" }, 2)).toEqual(["database timeout", "timeout young"]);
});

test("an entry about one of the files ranks higher, and is found with no shared word", () => {
  const entries = [
    entry("rounding there", ["a.js"]),
    entry("rounding here", ["b.js"]),
    entry("Cents", ["b.js"]),
    OTHER,
  ];
  expect(texts(entries, { text: "rounding", files: ["b.js"] })).toEqual(["rounding here", "rounding there", "Cents"]);
});

test("of a huge query, only the start and the end count", () => {
  const log = Array.from({ length: 30_000 }, (_, line) => `line${line}`).join(" ");
  const entries = ["pagination", "middle", "cursor"].map((text) => entry(text));
  expect(texts(entries, { text: `pagination ${log} middle ${log} cursor` })).toEqual(["pagination", "cursor"]);
});
