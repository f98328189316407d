// The providers' prompt caches, by the rules in docs/tokens.md.
import { createHash } from "node:crypto";
import { blocksOf } from "./prompt.js";

const LEAST_TOKENS = 1024;
const LOOK_BACK_BLOCKS = 20;

/** Of a request's prefixes, those that it may read and those that it writes. `scope` parts one cache from another. */
const RULES = {
  messages(prefixes, { model }) {
    const isNearMark = (_, at) => prefixes.slice(at, at + LOOK_BACK_BLOCKS).some(({ isMarked }) => isMarked);
    return { scope: model, reads: prefixes.filter(isNearMark), writes: prefixes.filter(({ isMarked }) => isMarked) };
  },
  responses(prefixes, { model, prompt_cache_key: key }) {
    const endsInput = ({ json }) => /^\{("role":"user"|"type":"function_call_output")/.test(json);
    const marked = prefixes.filter(({ isMarked }) => isMarked);
    const reads = prefixes.filter((each) => each.isMarked || endsInput(each));
    return { scope: `${model} ${key}`, reads, writes: [...marked.slice(-3), prefixes.at(-1)] };
  },
};

export class Cache {
  #entries = new Set();

  /** For a request that has just come. `write` is for when its reply begins. */
  look(request) {
    const prefixes = prefixesOf(request);
    const { scope, reads, writes } = RULES[request.format](prefixes, request.body);
    const keyOf = ({ hash }) => `${scope} ${hash}`;
    return {
      input: prefixes.at(-1).tokens,
      cached: reads.findLast((prefix) => this.#entries.has(keyOf(prefix)))?.tokens ?? 0,
      write: () => {
        for (const prefix of writes) if (prefix.tokens >= LEAST_TOKENS) this.#entries.add(keyOf(prefix));
      },
    };
  }
}

function prefixesOf(request) {
  const hash = createHash("sha256");
  let tokens = 0;
  return blocksOf(request).map((block) => {
    tokens += block.tokens;
    return { ...block, tokens, hash: hash.update(block.json).copy().digest("hex") };
  });
}
