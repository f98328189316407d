import * as z from "zod";
import { isSame } from "../texts.ts";
import { type Api, repoPath } from "./api.ts";
import { markerIn } from "./marker.ts";
import { Recent } from "./recent.ts";
import { Rejection, unless } from "./rejection.ts";
import { isBot, type User } from "./shapes.ts";
import { callerOf } from "./transport.ts";

const ACCESS_MS = 60_000;
const WRITING = ["admin", "maintain", "write", "push"];

const Login = z.object({ login: z.string() });
const Permission = z.object({ permission: z.string() });

const identities = new Recent<string>(100);
const access = new Recent<{ mayWrite: boolean | null; until: number }>(10_000);

/** Who we are on GitHub, and whom to trust there. */
export class People {
  constructor(private readonly api: Api) {}

  /** The token's login. Null for an app's token on a server that will not name the app. */
  async self(): Promise<string | null> {
    const key = await callerOf(this.api.line);
    const login = identities.get(key) ?? (await this.#askSelf());
    if (login) identities.set(key, login);
    return login;
  }

  /** Whether this is Waggle's own text: by the token's owner, with this marker or else with any. */
  async wrote({ user, body }: { user?: User; body: string }, marker?: string): Promise<boolean> {
    const found = markerIn(body);
    if (!found || (marker && found !== marker)) return false;
    const self = await this.self();
    return self ? isSame(user?.login, self) : isBot(user);
  }

  async firstOwn<Text extends { user?: User; body: string }>(texts: Text[], marker: string): Promise<Text | undefined> {
    for (const text of texts) if (await this.wrote(text, marker)) return text;
    return undefined;
  }

  /** As of the last minute. Null if GitHub will not say, as to a token that cannot push there itself. */
  async mayWrite(repo: string, user: User): Promise<boolean | null> {
    const key = `${await callerOf(this.api.line)} ${repo} ${user?.login}`;
    const known = access.get(key);
    if (known && known.until > Date.now()) return known.mayWrite;
    const mayWrite = await this.mayWriteNow(repo, user).catch((error) => {
      if (error instanceof Rejection && error.status === 403) return null;
      throw error;
    });
    access.set(key, { mayWrite, until: Date.now() + ACCESS_MS });
    return mayWrite;
  }

  /** An `author_association` would not do: a member or a collaborator may have read access only. */
  async mayWriteNow(repo: string, user: User): Promise<boolean> {
    if (!user) return false;
    if (isSame(repo.split("/")[0], user.login)) return true;
    const route = `GET ${repoPath(repo)}/collaborators/{username}/permission`;
    const answer = await unless([404], this.api.call(Permission, route, { username: user.login }));
    return WRITING.includes(answer?.permission ?? "none");
  }

  /** REST refuses this question to the token of an app or of Actions, and GraphQL answers it. */
  async #askSelf(): Promise<string | null> {
    const user = await unless([403, 404], this.api.call(Login, "GET /user"));
    if (user) return user.login;
    const app = await this.api.graph(z.object({ viewer: Login }), "query { viewer { login } }");
    return app ? app.viewer.login.replace(/(\[bot\])?$/, "[bot]") : null;
  }
}
