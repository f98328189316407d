import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { useCanChange } from "../data/access.ts";
import { connection } from "../data/live.ts";
import { useStore } from "../data/store.ts";
import { signOut } from "../data/token.ts";
import { StartDialog } from "../runs/start-dialog.tsx";
import { Button } from "../ui/form.tsx";
import { Icon, type IconName } from "../ui/icon.tsx";
import { ThemeButton } from "./theme.tsx";

const SECTIONS: [string, string, IconName][] = [
  ["", "Needs you", "inbox"],
  ["runs", "Runs", "list"],
  ["channels", "Channels", "channel"],
  ["fleet", "Fleet", "fleet"],
  ["metrics", "Metrics", "chart"],
];

const STATES = { connecting: "Connecting", live: "Live", lost: "Offline" };

export function Sidebar({ section, tally }: { section: string; tally: string }): VNode {
  const [isStarting, setStarting] = useState(false);
  const { state } = useStore(connection);
  return (
    <header class="sidebar">
      <div class="side-top">
        <a class="brand" href="#/">
          <img src="favicon.svg" alt="" />
          Waggle
        </a>
        <span class={`connection is-${state}`} role="status">
          {STATES[state]}
        </span>
      </div>
      {useCanChange() ? (
        <Button kind="primary" onClick={() => setStarting(true)}>
          <Icon name="plus" />
          New run
        </Button>
      ) : (
        <span class="read-only">Read-only</span>
      )}
      <nav aria-label="Sections">
        {SECTIONS.map(([name, title, icon]) => (
          <a key={name} class="side-item" href={`#/${name}`} aria-current={name === section ? "page" : undefined}>
            <Icon name={icon} />
            {title}
            {!name && tally && <span class="tally is-asking">{tally}</span>}
          </a>
        ))}
      </nav>
      <div class="side-foot">
        <ThemeButton />
        <button type="button" class="side-item" onClick={signOut}>
          <Icon name="leave" />
          <span class="side-label">Sign out</span>
        </button>
      </div>
      {isStarting && <StartDialog onClose={() => setStarting(false)} />}
    </header>
  );
}
