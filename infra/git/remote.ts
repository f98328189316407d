import type { Git } from "./git.ts";

export interface Remote {
  name: string;
  /** Without any password or token. */
  url: string;
}

/** `origin`, or else the first. */
export async function remoteOf(git: Git): Promise<Remote | undefined> {
  const listing = (await git.maybe(["config", "--get-regexp", "^remote\\..*\\.url$"])) ?? "";
  const remotes = [...listing.matchAll(/^remote\.(.+)\.url (.+)$/gm)].map(([, name = "", url = ""]) => ({
    name,
    url: withoutSecrets(url),
  }));
  return remotes.find(({ name }) => name === "origin") ?? remotes[0];
}

/** The same for the HTTPS and SSH addresses of one repository. A path has none, as it means nothing elsewhere. */
export function placeOf({ url }: Remote): string | undefined {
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
