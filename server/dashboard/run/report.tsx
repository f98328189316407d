import type { VNode } from "preact";
import { useQuery } from "../data/use-query.ts";
import { Card } from "../ui/layout.tsx";
import { Loaded } from "../ui/states.tsx";
import { LongText } from "../ui/text.tsx";

/** Its Markdown is shown as it is written: a plan's has a model's words unescaped, for people to edit. */
export function Report({ run }: { run: string }): VNode {
  const query = useQuery("getReport", { run }, { when: (event) => event.run === run && event.type !== "action" });
  return (
    <Card title="Report" aside={<code>waggle report {run}</code>}>
      <Loaded query={query}>{({ report }) => <LongText lines={400}>{report}</LongText>}</Loaded>
    </Card>
  );
}
