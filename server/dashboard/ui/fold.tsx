import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import { useWhole } from "../data/whole.ts";
import { Icon } from "./icon.tsx";

interface FoldProps {
  summary: ComponentChildren;
  isOpenAtFirst?: boolean;
  children: ComponentChildren;
}

/** Its content is neither drawn nor fetched until it is opened. */
export function Fold({ summary, isOpenAtFirst = false, children }: FoldProps): VNode {
  const [isOpen, setOpen] = useState(isOpenAtFirst);
  return (
    <details class="fold" open={isOpen} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <Icon name="chevron" />
        {summary}
      </summary>
      {(useWhole() || isOpen) && children}
    </details>
  );
}
