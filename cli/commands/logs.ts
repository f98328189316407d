import { eventFeed, pageOf, tail } from "../../client/feeds.ts";
import { follow } from "../../client/follow.ts";
import { assertAgent, followJournal, journalOf, renderEntry } from "../../client/inspect/transcript.ts";
import type { RunEvent } from "../../schemas/event.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { JournalEntry } from "../../schemas/journal-entry.ts";
import { hasEnded } from "../../schemas/run-state.ts";
import { painterFor, print, readerGone, utcSecond } from "../output/print.ts";
import { eventLine } from "../output/progress.ts";
import { type JsonOption, withClient, withRun } from "../with-client.ts";

const LATEST_EVENTS = 200;

type Options = JsonOption & { follow?: boolean; agent?: string; all?: boolean };

export function logs(prefix: string | undefined, options: Options): Promise<void> {
  if (options.all && (prefix ?? options.agent) !== undefined)
    throw new Refusal("--all is for every run, so it takes neither a run nor --agent. Leave out one or the other.");
  if (options.all) return allEvents(options);
  return options.agent === undefined ? events(prefix, options) : transcript(prefix, options.agent, options);
}

function events(prefix: string | undefined, options: Options): Promise<void> {
  const paint = painterFor(process.stdout);
  const onEvent = (event: RunEvent): void =>
    print(options.json ? JSON.stringify(event) : `${paint("dim", event.at.slice(11, 19))} ${eventLine(event, paint)}`);
  return withRun(prefix, async (client, { id }) => {
    if (options.follow)
      await follow(client, id, { onEvent, until: ({ status }) => hasEnded(status), signal: readerGone() });
    else for await (const event of client.bus.events.scan({ run: id })) onEvent(event);
  });
}

function allEvents({ json, follow = true }: Options): Promise<void> {
  const paint = painterFor(process.stdout);
  const lineOf = (event: RunEvent): string =>
    `${paint("dim", utcSecond(event.at).slice(5))} ${paint("cyan", event.run)} ${eventLine(event, paint)}`;
  return withClient(async (client) => {
    const [feed, after] = [eventFeed(client), Math.max(0, (await client.bus.events.lastSeq()) - LATEST_EVENTS)];
    const found = follow
      ? tail(client, feed, after, readerGone())
      : await pageOf(feed, { after, limit: LATEST_EVENTS });
    for await (const event of found) print(json ? JSON.stringify(event) : lineOf(event));
  });
}

function transcript(prefix: string | undefined, agent: string, { json, follow }: Options): Promise<void> {
  const onEntry = (entry: JournalEntry): void => {
    const text = json ? JSON.stringify(entry) : renderEntry(entry);
    if (text) print(text);
  };
  return withRun(prefix, async (client, state) => {
    if (follow) return followJournal(client, state, agent, onEntry, readerGone());
    assertAgent(state, agent);
    (await journalOf(client, state, agent)).forEach(onEntry);
  });
}
