import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { homeOf, packagePath, version } from "../../infra/system/home.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { Tokens } from "../../server/http/guards.ts";
import { isLoopback, serve as listen } from "../../server/serve.ts";
import { print, printJson, say } from "../output/print.ts";
import type { JsonOption } from "../with-client.ts";

const SHORTEST_TOKEN = 16;

type Options = JsonOption & { host: string; port: number; allowHost?: string[] };

export async function serve({ host, port, allowHost = [], json }: Options): Promise<void> {
  const home = homeOf(process.env);
  const isOpen = !isLoopback(host) || allowHost.length > 0;
  const given = { full: givenToken("WAGGLE_TOKEN", isOpen), "read-only": givenToken("WAGGLE_VIEWER_TOKEN", isOpen) };
  if (given.full && given.full === given["read-only"])
    throw new Refusal("WAGGLE_TOKEN and WAGGLE_VIEWER_TOKEN are the same. Give viewers one of their own.");
  // Whoever sets the token does not expect one in the output, which may be a log.
  const made: Tokens = given.full ? {} : { full: newToken(), "read-only": given["read-only"] ? undefined : newToken() };
  const tokens = { full: given.full ?? made.full, "read-only": given["read-only"] ?? made["read-only"] };
  const { url, close } = await listen({
    ...{ host, port, names: allowHost.map(hostName), tokens, version: version(), pages: packagePath("dist/dashboard") },
    door: { home, cwd: process.cwd(), say },
  });
  const stopped = Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
  const [link, viewerLink] = [
    `${url}/${made.full ? `#token=${made.full}` : ""}`,
    made["read-only"] && `${url}/#token=${made["read-only"]}`,
  ];
  if (json)
    printJson({
      url,
      link,
      viewerLink: viewerLink ?? null,
      token: made.full ?? null,
      viewerToken: made["read-only"] ?? null,
    });
  else
    print(
      [`Dashboard: ${link}${made.full ? "" : " (it asks for WAGGLE_TOKEN)"}`, viewerLink && `Read-only: ${viewerLink}`]
        .filter(Boolean)
        .join("\n"),
    );
  if (!isLoopback(host)) say("This is plain HTTP, and open to the network. Put a proxy with TLS before it.");
  say("Ctrl-C stops serving. Runs go on.");
  await stopped;
  await close();
}

function givenToken(variable: string, isOpen: boolean): string | undefined {
  const token = process.env[variable]?.trim() || undefined;
  if (token === undefined) return token;
  const fix = "Make one with: openssl rand -hex 24";
  if (!/^[!-~]+$/.test(token)) throw new Refusal(`${variable} may have only printable ASCII, and no spaces. ${fix}`);
  const weakness = `${variable} has fewer than ${SHORTEST_TOKEN} characters, and could be guessed. ${fix}`;
  if (token.length < SHORTEST_TOKEN && isOpen) throw new Refusal(weakness);
  if (token.length < SHORTEST_TOKEN) say(weakness);
  return token;
}

function newToken(): string {
  return randomBytes(24).toString("hex");
}

function hostName(given: string): string {
  const name = URL.parse(given.includes("://") ? given : `http://${given}`)?.hostname;
  if (!name || name.includes("*"))
    throw new Refusal(`--allow-host takes a name such as waggle.example.com, unlike "${given}".`);
  return name;
}
