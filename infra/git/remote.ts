import { resolve } from "node:path";
import type { Git } from "./git.ts";

export interface Remote {
  name: string;
  /** Without any password or token. */
  url: string;
}

/** `origin`, or else the first. */
export async function remoteOf(git: Git): Promise<Remote | undefined> {
  const remotes = await remotesOf(git);
  return remotes.find(({ name }) => name === "origin") ?? remotes[0];
}

export async function remotesOf(git: Git): Promise<Remote[]> {
  const listing = (await git.maybe(["config", "--get-regexp", "^remote\\..*\\.url$"])) ?? "";
  return [...listing.matchAll(/^remote\.(.+)\.url (.+)$/gm)].map(([, name = "", url = ""]) => ({
    name,
    url: withoutSecrets(url),
  }));
}

/** The address that git would use for a remote of the clone at `root`, in a form that holds in any folder. */
export async function addressOf(git: Git, root: string, name: string, use: "fetch" | "push"): Promise<string> {
  const url = await git.text(["remote", "get-url", ...(use === "push" ? ["--push"] : []), "--", name]);
  return /^[^/]+:/.test(url) ? withoutSecrets(url) : resolve(root, url);
}

/** The same for the HTTPS and SSH addresses of one repository. A path has none, as it means nothing elsewhere. */
export function placeOf({ url }: Pick<Remote, "url">): string | undefined {
  const [, host, path] =
    url.match(/^(?!file:)\w+:\/\/(?:[^/]*@)?([^/:]+)(?::\d+)?\/(.+)$/) ??
    url.match(/^(?:[^/]*@)?([^/:]+):(?!\/\/)(.+)$/) ??
    [];
  return host && `${host.toLowerCase()}/${path?.replace(/^\/+|(\.git)?\/*$/g, "")}`;
}

/** Over SSH a user's name is part of the address. Over HTTP it may be a token. */
function withoutSecrets(url: string): string {
  if (/^https?:\/\//i.test(url)) return url.replace(/(?<=:\/\/)[^/]*@/, "").replace(/\?.*/, "");
  return url.replace(/(?<=:\/\/[^/:@]*):[^/]*@/, "@");
}
