import type { VNode } from "preact";
import { useRef } from "preact/hooks";
import type { Member } from "../../../schemas/member.ts";
import type { Message } from "../../../schemas/message.ts";
import { RUN_SENDER } from "../../../schemas/names.ts";
import { plural } from "../../../schemas/text.ts";
import { useCanChange } from "../data/access.ts";
import { call } from "../data/call.ts";
import { useFeed } from "../data/use-feed.ts";
import { useQuery } from "../data/use-query.ts";
import { Badge } from "../ui/badge.tsx";
import { Composer } from "../ui/composer.tsx";
import { FeedView } from "../ui/feed-view.tsx";
import { Fold } from "../ui/fold.tsx";
import type { Entries } from "../ui/form.tsx";
import { Scroller, useSome } from "../ui/layout.tsx";
import { markOf } from "../ui/marks.ts";
import { Empty } from "../ui/states.tsx";
import { LongText, Text } from "../ui/text.tsx";
import { Clock } from "../ui/time.tsx";

export function Channel({ channel }: { channel: string }): VNode {
  const feed = useFeed("readChannel", { channel });
  const members = useQuery("listMembers", { channel }, { when: ({ run }) => run === channel, pollMs: 5000 });
  const unsent = useRef<{ words: string; id: string } | undefined>(undefined);
  async function send(body: string, entries: Entries): Promise<void> {
    const to = entries.text("to");
    const words = JSON.stringify([body, to]);
    // A second try at the same message has the same id, so it is stored once.
    if (unsent.current?.words !== words)
      unsent.current = { words, id: crypto.getRandomValues(new Uint32Array(4)).join("-") };
    await call("sendMessage", { channel, body, to, id: unsent.current.id });
    unsent.current = undefined;
  }
  return (
    <div class="conversation">
      <header class="card-head">
        <h2>
          <Text>{channel}</Text>
        </h2>
        {members.data && <Members members={members.data} />}
      </header>
      <FeedView
        label="Messages"
        feed={feed}
        empty={<Empty icon="channel" title="There are no messages yet" />}
        draw={(message) => <Post message={message} />}
      />
      {useCanChange() && (
        <Composer label="Write a message" name={`message ${channel}`} onSend={send}>
          <input type="text" name="to" aria-label="To" placeholder="To everyone" autocomplete="off" />
        </Composer>
      )}
    </div>
  );
}

function Members({ members }: { members: Member[] }): VNode {
  const [shown, more] = useSome(members, 50);
  if (members.length === 0) return <span class="card-aside">No members</span>;
  return (
    <div class="card-aside members">
      <Fold summary={`${plural(members.length, "member")}, ${members.filter(({ done }) => done).length} done`}>
        <Scroller label="Members">
          <ul class="badges">
            {shown.map(({ name, done, capabilities }) => (
              <li key={name} title={capabilities}>
                <Badge tone="plain" icon={done ? "check" : "dot"} label={done ? `${name} (done)` : name} />
              </li>
            ))}
          </ul>
          {more}
        </Scroller>
      </Fold>
    </div>
  );
}

function Post({ message: { from, to, type, body, data, at } }: { message: Message }): VNode {
  return (
    <div class={from === RUN_SENDER ? "post muted" : "post"}>
      <Clock time={at} />
      <div>
        <strong>
          <Text>{from}</Text>
        </strong>
        {to && (
          <small>
            {" to "}
            <Text>{to}</Text>
          </small>
        )}
      </div>
      <div class="post-body">
        <LongText prose>{body}</LongText>
        {type !== "info" && <Badge {...markOf(type === "attention" ? "waiting" : "", type)} />}
        {data !== null && (
          <Fold summary="Data">
            <LongText lines={40}>{JSON.stringify(data, null, 2)}</LongText>
          </Fold>
        )}
      </div>
    </div>
  );
}
