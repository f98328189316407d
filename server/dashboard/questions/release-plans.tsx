import type { VNode } from "preact";
import { useQuery } from "../data/use-query.ts";
import { Loaded } from "../ui/states.tsx";
import { LongText } from "../ui/text.tsx";

/** The question has only the start of each plan. */
export function ReleasePlans({ run }: { run: string }): VNode {
  return (
    <Loaded query={useQuery("getReleasePlans", { run })}>
      {(plans) => (
        <div class="output">
          <LongText lines={200}>{plans.map(({ unit, text }) => `== ${unit}\n${text.trimEnd()}`).join("\n\n")}</LongText>
        </div>
      )}
    </Loaded>
  );
}
