import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Hono } from "hono";
import { getMimeType } from "hono/utils/mime";

/** The dashboard's own files. They are the same for everyone and hold no data, so they need no token. */
export function createPages(folder: string): Hono {
  const pages = new Hono();
  for (const name of readdirSync(folder)) {
    const [content, type = "application/octet-stream"] = [readFileSync(join(folder, name)), getMimeType(name)];
    pages.get(name === "index.html" ? "/" : `/${name}`, (context) =>
      context.body(content, 200, { "content-type": type }),
    );
  }
  return pages;
}
