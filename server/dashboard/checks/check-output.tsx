import type { VNode } from "preact";
import { plainText, plural } from "../../../schemas/text.ts";
import type { CheckDetail } from "../../../schemas/views/detail.ts";
import type { RunView } from "../../../schemas/views/run.ts";
import { useQuery } from "../data/use-query.ts";
import { count, duration, shortCommit } from "../ui/format.ts";
import { Loaded, Note } from "../ui/states.tsx";
import { LongText, Text } from "../ui/text.tsx";

interface Props {
  run: string;
  check: RunView["checks"][number];
  onBase?: boolean;
}

export function CheckOutput({ run, check, onBase }: Props): VNode {
  const query = useQuery("getCheck", { run, name: check.name, onBase }, { version: JSON.stringify(check) });
  return (
    <div class="card-body">
      <Loaded query={query}>{(result) => <CheckResult {...result} />}</Loaded>
    </div>
  );
}

function CheckResult(result: CheckDetail): VNode {
  const { name, commit, tests, tookMs, output, violations = [], secrets = [] } = result;
  const facts = [
    `On ${shortCommit(commit)}`,
    tests && `${plural(tests.ran, "test")} ran, ${count(tests.failed)} failed`,
    tookMs !== undefined && duration(tookMs),
  ];
  const problems = [
    ...secrets.map(({ kind, path, line }) => `${kind} in ${path}${line ? `:${line}` : ""}`),
    ...violations.map(({ impact, help, rule, where }) => `${impact}: ${help} (${rule}, at ${where})`),
  ];
  const shots = Object.entries({ desktop: result.screenshot, phone: result.phoneScreenshot });
  return (
    <>
      <small>{facts.filter(Boolean).join(" · ")}</small>
      {problems.map((problem) => (
        <Note key={problem}>
          <Text>{problem}</Text>
        </Note>
      ))}
      <div class="output">
        <LongText lines={40} fromEnd>
          {plainText(output).trim() || "It has printed nothing."}
        </LongText>
      </div>
      <div class="shots">
        {shots.map(
          ([width, png]) =>
            png && (
              <img
                key={width}
                class="shot"
                alt={`What ${name} saw at ${width} width`}
                src={`data:image/png;base64,${png}`}
              />
            ),
        )}
      </div>
    </>
  );
}
