// What the runs in a stored home of every pipeline and errand were told, and are told when they go on.
import { claim, synthesis, view } from "./analysts.js";
import { feature, SCAFFOLD, scaffolded, wordOf } from "./creating.js";
import { ask, atOnce, bash, byTurn, submit, write } from "./script.js";
import { specTeam } from "./spec.js";
import { DESIGN, diagnosis, finding, findings, plan, resolving, result, scores, triage } from "./team.js";

const echoes = (...verbs) => Object.fromEntries(verbs.map((verb) => [verb, `echo ${verb}`]));

/** Each script in `test/` is a test, and a commit with the file `bad` misses its SLO. */
export const FILES = {
  "cache.js": "const seen = new Map(); // TODO: bound it\n",
  "test/ready.test.sh": "true\n",
  "tests.sh": `echo TAP version 13; count=0; code=0
for each in test/*.sh; do count=$((count + 1)); sh -e $each || { code=1; printf "not "; }; echo ok $count - $each; done
echo 1..$count; exit $code\n`,
  "waggle.yaml": JSON.stringify({
    setup: "mkdir -p .deps && touch .deps/one",
    checks: [{ name: "test", run: "sh tests.sh" }],
    build: { run: "cp cache.js app.js", outputs: ["app.js"] },
    release: {
      units: [
        { name: "web", strategy: "canary", ...echoes("apply", "traffic", "promote", "rollback", "state", "logs") },
      ],
      slos: [{ name: "good", type: "custom", run: "test ! -e bad" }],
      ...{ steps: [50, 100], hold: "0.01s", monitor: "0.01s" },
    },
  }),
  ".gitignore": ".deps\n",
};

const writing = (path, text) => byTurn(atOnce(write(path, text), submit()));
const objecting = ({ run, turn }) => (/^(full|review|audit)/.test(run) && !turn ? findings(finding("No")) : findings());

/** Writes the file of its feature, of its component, or else of its run. */
function implement({ run, agent, turn, text }) {
  if (run.startsWith("asking") && turn === 0) return ask("Which file?");
  const word = wordOf({ text }) ?? agent.match(/-(one|two)$/)?.[1] ?? run;
  return atOnce(write(`words/${word}`, "known\n"), submit());
}

export const SCRIPTS = {
  ...specTeam(),
  triager: triage("simple"),
  explorer: () => result({ notes: "It is one file." }),
  diagnostician: () => diagnosis(),
  designer: () => DESIGN,
  architect: () => plan(["one", "two"].map((id) => ({ id, files: [`words/${id}`] }))),
  "plan-critic": () => scores(5),
  "test-writer": writing("test/words.test.sh", "test -d words\n"),
  validator: writing("test/hidden.test.sh", "grep -rq known words\n"),
  implementer: implement,
  judge: () => result({ winner: 2, reason: "It is the second." }),
  "security-reviewer": objecting,
  fixer: resolving("fixed", bash("echo // Mended. >> cache.js")),
  simplifier: writing("cache.js", "const seen = new Map();\n"),
  "docs-writer": writing("README.md", "# Words\n"),
  analyst: () => view({ observations: [claim("It grows", { file: "cache.js", line: 1 })] }),
  synthesizer: () => synthesis({ conclusions: [], recommendations: [] }),
  initializer: byTurn(atOnce(SCAFFOLD, scaffolded([feature("one"), feature("two", { dependsOn: [1] })]))),
  patroller: ({ news }) => {
    const numbers = [...news.matchAll(/^(\d+)\. \[/gm)].map(([, number]) => Number(number));
    return result({ verdicts: numbers.map((suspicion) => ({ suspicion, verdict: "confirmed", reason: "So it is." })) });
  },
};

export const replyTo = (request) => (SCRIPTS[request.role] ?? (() => findings()))(request);
