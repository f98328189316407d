import type { Alert } from "../../schemas/alerts.ts";
import type { Receiver } from "../../schemas/notification.ts";
import type { Variables } from "../../schemas/provider.ts";
import { clip } from "../../schemas/text.ts";
import { fetchWith } from "./fetch.ts";

export const SEND_MS = 10_000;
/** Slack takes 3,000 characters, and escaping makes up to five of one. */
const SLACK_CHARS = 600;

/** Returns what went wrong, if anything did, in words that cannot hold the address. */
export async function sendAlert(
  kind: Receiver["kind"],
  address: string,
  alert: Alert,
  env: Variables,
): Promise<string | undefined> {
  try {
    const url = new URL(address);
    const headers = { "content-type": "application/json", ...loginOf(url) };
    url.username = url.password = "";
    const body = JSON.stringify(kind === "slack" ? slackMessage(alert.text) : alert);
    const response = await fetchWith(env)(url, { method: "POST", headers, body, signal: AbortSignal.timeout(SEND_MS) });
    await response.body?.cancel();
    return response.ok ? undefined : `HTTP ${response.status}`;
  } catch (error) {
    const { name, cause } = error as Error & { cause?: { code?: string } };
    return cause?.code ?? name;
  }
}

/** Slack finds links even in escaped text, though not in a plain block. `text` is then only for notifications. */
function slackMessage(words: string): object {
  const text = clip(words, SLACK_CHARS).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const blocks = [{ type: "section", text: { type: "plain_text", text, emoji: false } }];
  return { text, blocks, mrkdwn: false, unfurl_links: false, unfurl_media: false };
}

/** `fetch` refuses an address with a password in it. */
function loginOf({ username, password }: URL): Record<string, string> {
  const login = Buffer.from(decodeURIComponent(`${username}:${password}`));
  return username || password ? { authorization: `Basic ${login.toString("base64")}` } : {};
}
