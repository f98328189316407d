import * as z from "zod";
import { messageOf } from "../../schemas/failure.ts";
import type { Variables } from "../../schemas/provider.ts";
import { oneLine, paragraphs } from "../../schemas/text.ts";
import { defineTool, type Tool, ToolError } from "./tool.ts";

const TIMEOUT_MS = 30_000;
const MOST_RESULTS = 8;

const Found = z.object({
  results: z.array(z.object({ url: z.string(), title: z.string().nullish(), content: z.string().nullish() })),
});

/** Searches through the SearXNG server at `address`. It opens no page, so a model cannot choose where a request goes. */
export function web(address: string, env: Variables): Tool {
  return defineTool({
    name: "web",
    description: "Search the web, and get each result's title, address and excerpt. The query leaves this machine.",
    effect: "none",
    args: z.object({ query: z.string().min(1).max(300) }),
    async run({ query }, { signal }) {
      const url = new URL(address);
      url.searchParams.set("q", query);
      url.searchParams.set("format", "json");
      const { results } = await fetchResults(
        url,
        env,
        AbortSignal.any([signal, AbortSignal.timeout(TIMEOUT_MS)]),
      ).catch((error) => {
        signal.throwIfAborted();
        throw new ToolError(`The search failed: ${oneLine(messageOf(error), 200)}`);
      });
      const texts = results
        .slice(0, MOST_RESULTS)
        .map(({ title, url, content }) => [title, url, content].map((text) => oneLine(text ?? "", 600)).join("\n"));
      return paragraphs(...texts) || "Nothing was found.";
    },
  });
}

async function fetchResults(url: URL, env: Variables, signal: AbortSignal): Promise<z.infer<typeof Found>> {
  const { fetchFor } = await import("../models/connection.ts");
  const response = await fetchFor({ key: undefined }, env)(url, { signal });
  if (!response.ok) throw new Error(`the server answered ${response.status}`);
  return Found.parse(await response.json());
}
