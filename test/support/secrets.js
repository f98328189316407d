import { createHash } from "node:crypto";

/** Has the form of a GitHub token, and is none. */
export const fakeToken = (seed) =>
  `ghp_${createHash("sha512").update(seed).digest("base64").replace(/\W/g, "").slice(0, 36)}`;
