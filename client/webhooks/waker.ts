import picomatch from "picomatch";
import type { Dispatcher } from "../../infra/temporal/dispatcher.ts";
import { isSame } from "../../infra/trackers/texts.ts";
import { concerns, type Hint } from "../../schemas/delivery.ts";
import { messageOf } from "../../schemas/failure.ts";
import type { Scope } from "../../schemas/issue.ts";
import type { Client } from "../client.ts";
import { Throttle } from "./throttle.ts";

/** Has runs and daemons ask their tracker now, and not at their next poll. */
export class Waker {
  readonly #throttle = new Throttle();

  /** Returns the ids of those that the hint concerns. They are woken in a moment, or later if they often were. */
  async take(client: Client, hint: Hint): Promise<string[]> {
    if (hint.isAboutIssues) {
      const daemons = (await client.bus.daemons.running()).filter(({ scope }) => covers(scope, hint.repo));
      return daemons.map((daemon) => this.#wake(client, daemon.id, (dispatcher) => dispatcher.wake(daemon)));
    }
    const open = (await client.index.heads()).filter(({ status }) => status === "running" || status === "waiting");
    const runs = open.filter((head) => concerns(hint, head));
    return runs.map((run) => this.#wake(client, run.id, (dispatcher) => dispatcher.wakeRun(run)));
  }

  #wake(client: Client, id: string, signal: (dispatcher: Dispatcher) => Promise<void>): string {
    this.#throttle.ask(id, async () => {
      try {
        if (!client.isClosed) await signal(await client.dispatcher());
      } catch (error) {
        client.say(`${id} could not be woken, and finds out at its next poll: ${messageOf(error)}`);
      }
    });
    return id;
  }
}

function covers({ tracker, repository, organisation, filter }: Scope, repo: string): boolean {
  if (tracker !== "github") return false;
  if (repository) return isSame(repository, repo);
  const [owner = "", name = ""] = repo.split("/");
  return isSame(organisation, owner) && picomatch.isMatch(name, filter || "*", { nocase: true, dot: true });
}
