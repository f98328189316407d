import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { ChannelSummary } from "../../../schemas/message.ts";
import { useQuery } from "../data/use-query.ts";
import { href } from "../shell/route.ts";
import { submitting } from "../ui/form.tsx";
import { count } from "../ui/format.ts";
import { PageHead, useSome } from "../ui/layout.tsx";
import { Nav } from "../ui/nav.tsx";
import { Empty, Loaded } from "../ui/states.tsx";
import { Text } from "../ui/text.tsx";
import { Channel } from "./channel.tsx";

export function ChannelsPage({ channel }: { channel?: string }): VNode {
  // Only a run's channel has events.
  const query = useQuery(
    "listChannels",
    {},
    { when: ({ type }) => type === "message" || type === "run", pollMs: 10_000 },
  );
  const [typed, setTyped] = useState("");
  const name = typed.trim();
  return (
    <>
      <PageHead title="Channels" />
      <div class="card split pane is-tall">
        <div class="channel-picker">
          <form onSubmit={submitting(() => name && location.assign(href(["channels", name])))}>
            <input
              type="search"
              aria-label="Find or open a channel"
              placeholder="Find or open a channel"
              maxLength={200}
              onInput={({ currentTarget }) => setTyped(currentTarget.value)}
            />
          </form>
          <Loaded query={query}>{(channels) => <Picker {...{ channels, name }} chosen={channel} />}</Loaded>
        </div>
        {channel ? (
          <Channel key={channel} channel={channel} />
        ) : (
          <Empty icon="channel" title={query.data?.length === 0 ? "There are no channels yet" : "Choose a channel"}>
            Each run has one, where its agents talk. Any other name opens a channel of your own.
          </Empty>
        )}
      </div>
    </>
  );
}

function Picker({ channels, name, chosen }: { channels: ChannelSummary[]; name: string; chosen?: string }): VNode {
  const found = channels.filter((each) => each.name.toLowerCase().includes(name.toLowerCase()));
  const [shown, more] = useSome(found, 100);
  return (
    <Nav class="picker" label="Channels" current={chosen}>
      {shown.map((each) => (
        <a key={each.name} href={href(["channels", each.name])} aria-current={each.name === chosen || undefined}>
          <span>
            <Text>{each.name}</Text>
          </span>
          <small>
            {count(each.messages)}
            <span class="unseen"> messages</span>
          </small>
        </a>
      ))}
      {more}
      {name && !found.some((each) => each.name === name) && (
        <a href={href(["channels", name])}>
          <span>Open "{name}"</span>
        </a>
      )}
    </Nav>
  );
}
