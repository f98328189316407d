import type { ComponentChildren, VNode } from "preact";
import { useWhole } from "../data/whole.ts";

interface LinkProps {
  href: string | undefined;
  class?: string;
  title?: string;
  children: ComponentChildren;
}

/** To another page of the dashboard. It is only its words if there is none to go to. */
export function Link({ href, ...rest }: LinkProps): VNode {
  return useWhole() || !href ? <span {...rest} /> : <a href={href} {...rest} />;
}
