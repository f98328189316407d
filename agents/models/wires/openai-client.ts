import { APIError, OpenAI } from "openai";
import type { Endpoint } from "../../../schemas/provider.ts";
import { SDK_OPTIONS } from "./wire.ts";

export function openaiClient({ baseUrl }: Endpoint, fetch: typeof globalThis.fetch): OpenAI {
  return new Client({ ...SDK_OPTIONS, baseURL: baseUrl, fetch, adminAPIKey: null, organization: null, project: null });
}

class Client extends OpenAI {
  /** The SDK keeps only a body's `error` field, and Gemini and vLLM put their words elsewhere. */
  protected override makeStatusError(
    status: number,
    body: object,
    text: string | undefined,
    headers: Headers,
  ): APIError {
    return new APIError(status, body, text, headers);
  }
}
