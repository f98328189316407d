/** The text of a message's content, which every format allows as a string or as a list of parts. */
export function plainText(content) {
  if (!Array.isArray(content)) return content ?? "";
  return content.flatMap((part) => part.text ?? []).join("\n");
}

/** Cuts text into up to three pieces, as a stream would deliver it. */
export function pieces(text) {
  const size = Math.ceil(text.length / 3);
  return [0, 1, 2].map((n) => text.slice(n * size, (n + 1) * size)).filter(Boolean);
}
