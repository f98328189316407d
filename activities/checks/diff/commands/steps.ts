import { posix } from "node:path";
import { jsonIn } from "../../../../schemas/json.ts";
import { recipeOf } from "./makefile.ts";
import { type Command, commandsOf } from "./shell.ts";

/** A command that a check ends up running. */
export interface Step extends Command {
  /** The file that says so; empty for the check's own command. */
  path: string;
}

/** The files that the change touches, as they are on one side of it. */
export type Files = Map<string, string>;

interface Definition {
  path: string;
  name: string;
  scripts: string[];
}

export const MAKEFILES = ["GNUmakefile", "makefile", "Makefile"];
const MAX_DEFINITIONS = 200;

/** Follows package scripts, make targets and shell scripts as far as `files` shows them. */
export function stepsOf(command: string, folder: string, files: Files): Step[] {
  const seen = new Set<string>();
  const follow = (script: string, path: string, inherited: boolean): Step[] =>
    commandsOf(script).flatMap((step) => {
      const words = withoutPrefixes(step.words);
      const ignored = inherited || step.ignored;
      const found = definitions(words, folder, files);
      if (found.length === 0) return [{ words, ignored, path }];
      return found.flatMap((definition) => {
        const key = JSON.stringify([definition, ignored]);
        if (seen.has(key) || seen.size === MAX_DEFINITIONS) return [];
        seen.add(key);
        return definition.scripts.flatMap((body) => follow(body, definition.path, ignored));
      });
    });
  return follow(command, "", false);
}

function withoutPrefixes(words: string[]): string[] {
  const start = words.findIndex(
    (word) => !/^(?:\w+=.*|env|cross-env|exec|time|npx|bunx|--yes|--no-install)$/.test(word),
  );
  // Options given through the environment select tests just as flags do.
  const options = words
    .slice(0, start)
    .flatMap((word) => /^(?:PYTEST_ADDOPTS|GOFLAGS)=(.*)/.exec(word)?.[1]?.split(" ") ?? []);
  return start === -1 ? [] : [...words.slice(start), ...options];
}

function definitions([program = "", ...rest]: string[], folder: string, files: Files): Definition[] {
  const operands = rest.filter((word) => !word.startsWith("-"));
  if (/^(?:npm|pnpm|yarn|bun|run-s|run-p|npm-run-all|concurrently)$/.test(program)) {
    return packageScripts(program, rest, posix.join(folder, "package.json"), files);
  }
  if (program === "make") {
    const path = MAKEFILES.map((name) => posix.join(folder, name)).find((name) => files.has(name)) ?? "";
    return operands.flatMap((name) => {
      const scripts = recipeOf(files.get(path) ?? "", name);
      return scripts ? [{ path, name, scripts }] : [];
    });
  }
  const interpreted = /^(?:(?:ba|z|da)?sh|source|\.)$/.test(program);
  const path = posix.join(folder, interpreted ? (operands[0] ?? "") : program);
  const script = files.get(path);
  if (script === undefined || !(interpreted || isShellScript(path, script))) return [];
  return [{ path, name: "", scripts: [interpreted && /^-\w*e/.test(rest[0] ?? "") ? `set -e\n${script}` : script] }];
}

export function isShellScript(path: string, content: string): boolean {
  return /\.(?:ba)?sh$/.test(path) || /^#!.{0,40}\b(?:ba|z|da)?sh\b/.test(content);
}

function packageScripts(program: string, words: string[], path: string, files: Files): Definition[] {
  const scripts = scriptsIn(files.get(path));
  const define = (name: string, extra = ""): Definition[] => {
    const script = scripts.get(name);
    if (script === undefined) return [];
    return [
      {
        path,
        name,
        scripts: [scripts.get(`pre${name}`) ?? "", `${script} ${extra}`, scripts.get(`post${name}`) ?? ""],
      },
    ];
  };
  const operands = words.filter((word) => !/^(?:-.*|run|run-script)$/.test(word));
  if (/^(?:npm|pnpm|yarn|bun)$/.test(program)) {
    const name = operands[0] ?? "";
    const following = words.slice(words.indexOf(name) + 1);
    const extra =
      program === "npm" && !following.includes("--") ? operands.slice(1) : following.slice(following.indexOf("--") + 1);
    return define(name === "t" ? "test" : name, extra.map((word) => `"${word}"`).join(" "));
  }
  return operands
    .map((operand) => operand.replace(/^npm(?::| run | )/, ""))
    .flatMap((pattern) =>
      pattern.endsWith("*")
        ? [...scripts.keys()].filter((name) => name.startsWith(pattern.split("*")[0] ?? ""))
        : [pattern],
    )
    .flatMap((name) => define(name));
}

function scriptsIn(manifest = "{}"): Map<string, string> {
  const scripts = Object.entries(Object(jsonIn(manifest.trimStart())).scripts ?? {});
  return new Map(scripts.map(([name, script]) => [name, String(script)]));
}
