import type { Endpoint } from "../../schemas/provider.ts";
import { oneLine } from "../../schemas/text.ts";
import type { Setback, SetbackKind } from "./setback.ts";

const LONGEST_DETAIL = 400;

const CAUSES: Record<SetbackKind, string> = {
  busy: "is overloaded or failing",
  unreachable: "cannot be reached",
  silent: "went silent",
  cut: "broke off its reply",
  empty: "sent an empty reply",
  overflow: "cannot fit the conversation into its window",
  key: "did not accept the key",
  model: "was not found",
  quota: "has used up its quota or spending limit",
  address: "is not served at this address",
  refused: "refused to answer",
  rejected: "rejected the request",
};

/** One short line that is safe to show and to store. */
export function causeOf({ kind, message }: Setback, { provider, name, key }: Endpoint): string {
  const detail = oneLine(withoutKey(message, key), LONGEST_DETAIL);
  return `${provider}/${name} ${CAUSES[kind]}${detail && ` (${detail})`}`;
}

export function fixFor({ kind }: Setback, { provider, baseUrl, keyVariable }: Endpoint): string {
  const { origin, pathname } = new URL(baseUrl);
  const address = origin + pathname.replace(/\/$/, "");
  switch (kind) {
    case "unreachable":
      return `Check that ${address} is up, and your network and proxy settings.`;
    case "address":
      return `Correct the address of ${provider}, which is now ${address}.`;
    case "model":
      return `Check the model's name, and that ${address} serves it to you.`;
    case "key":
      return keyVariable
        ? `Set ${keyVariable} to a key that may use this model.`
        : `Give ${provider} a keyVariable under providers in config.yaml.`;
    case "quota":
      return `Add credit or raise the limit with ${provider}, then resume the run.`;
    case "silent":
      return "If the model is only slow, raise modelSilence in config.yaml.";
    case "refused":
      return "Reword the task, or choose another model with --model.";
    case "rejected":
      return "Check the provider's settings, or choose another model with --model.";
    default:
      return "Resume the run later, or choose another model with --model.";
  }
}

function withoutKey(text: string, key: string | undefined): string {
  if (!key) return text;
  const spellings = new Set([key, JSON.stringify(key).slice(1, -1), encodeURIComponent(key)]);
  return [...spellings].reduce((rest, spelling) => rest.replaceAll(spelling, "***"), text);
}
