import type { VNode } from "preact";
import { Icon } from "./icon.tsx";
import type { Mark } from "./marks.ts";
import { Text } from "./text.tsx";

export function Badge({ tone, icon, label }: Mark): VNode {
  return (
    <span class={`badge tone-${tone}`}>
      <Icon name={icon} />
      <span>
        <Text>{label}</Text>
      </span>
    </span>
  );
}

/** The shape alone, where there is no room for the word. */
export function Sign({ tone, icon, label }: Mark): VNode {
  return (
    <span class={`sign tone-${tone}`} role="img" aria-label={label} title={label}>
      <Icon name={icon} />
    </span>
  );
}
