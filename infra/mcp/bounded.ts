/** As much as the library takes of one message on stdio. */
export const MOST_BYTES = 10 * 1024 * 1024;

/** A `fetch` whose responses break off past `MOST_BYTES`, as the library keeps a message whole however long it gets. */
export function bounded(fetch: typeof globalThis.fetch, onExcess: () => void): typeof globalThis.fetch {
  return async (url, init) => {
    const response = await fetch(url, init);
    if (!response.body) return response;
    let bytes = 0;
    const counting = new TransformStream<Uint8Array, Uint8Array>({
      transform(chunk, next) {
        bytes += chunk.length;
        if (bytes <= MOST_BYTES) return next.enqueue(chunk);
        onExcess();
        next.error(new Error("The response is too large."));
      },
    });
    const { status, statusText, headers } = response;
    return new Response(response.body.pipeThrough(counting), { status, statusText, headers: [...headers] });
  };
}
