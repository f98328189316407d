export interface Command {
  words: string[];
  /** Its failure does not fail the script. */
  ignored: boolean;
}

interface Link {
  words: string[];
  /** The operator that follows. */
  operator: string;
}

const TOKEN = /#[^\n]*|&&|\|\||\d?>&\d|&?>>?|[;|&\n]|(?:[^\s;|&>"']|"[^"]{0,2000}"|'[^']{0,2000}'){1,2000}/g;
const KEYWORD = /^(?:then|do|else|if|while|[{(!]|[\w-]+\(\))$/;
const MAX_COMMANDS = 500;

/** The simple commands that a script can reach, in order. */
export function commandsOf(script: string): Command[] {
  const links = reachable(linksOf(script));
  const pipefail = script.includes("pipefail");
  let errexit = /^#!.{0,80} -\w{0,8}e/.test(script);
  const stops = links.map(({ words: [program, ...flags] }) => {
    if (program === "set" && flags.some((flag) => /^[-+][a-df-z]*e|^errexit$/.test(flag)))
      errexit = !flags[0]?.startsWith("+");
    return errexit;
  });
  const ignored: boolean[] = [];
  for (const [index, { operator }] of [...links.entries()].reverse()) {
    const rest = links.slice(index + 1).map(({ words }) => words.join(" "));
    const statusKept = /\$\{?\?/.test(rest[0] ?? "");
    if (operator === "&") ignored[index] = !rest.some((command) => command.startsWith("wait"));
    else if (operator === "|") ignored[index] = !pipefail || (ignored[index + 1] ?? false);
    else if (operator === "||")
      ignored[index] = !rest
        .slice(0, 3)
        .some((command) => /^(?:(?:exit|return)(?! 0)|false|die|fail|\w+=)/.test(command));
    else if (operator === "&&") ignored[index] = ignored[index + 1] ?? false;
    else
      ignored[index] = !stops[index] && !statusKept && rest.some((command) => !/^(?:fi|done|esac|[})])$/.test(command));
  }
  return links.map(({ words }, index) => ({ words, ignored: ignored[index] ?? false }));
}

function linksOf(script: string): Link[] {
  const links: Link[] = [];
  let words: string[] = [];
  let redirected = false;
  for (const [token] of `${script.replace(/\\\r?\n/g, " ")}\n`.matchAll(TOKEN)) {
    if (/^(?:&&|\|\||[;|&\n])$/.test(token)) {
      if (words.length > 0) links.push({ words, operator: token });
      words = [];
    } else if (!redirected && !/^(?:#|[\d&]?>)/.test(token)) {
      words.push(token.replace(/["']/g, ""));
    }
    redirected = token.endsWith(">");
    if (links.length === MAX_COMMANDS) break;
  }
  return links;
}

/** Drops what follows an unconditional `exit` or a `true ||`, and the keywords before each command. */
function reachable(links: Link[]): Link[] {
  const live: Link[] = [];
  let depth = 0;
  for (const [index, { words, operator }] of links.entries()) {
    const previous = links[index - 1];
    const certain = previous === undefined || /^(?:true|:|echo)$/.test(previous.words[0] ?? "");
    if (/^(?:if|case|while|for)$/.test(words[0] ?? "") || words.includes("{")) depth++;
    if (/^(?:fi|esac|done|\})$/.test(words[0] ?? "")) depth--;
    if (certain && previous?.operator === "||") continue;
    const bare = words.slice(
      Math.max(
        0,
        words.findIndex((word) => !KEYWORD.test(word)),
      ),
    );
    // A condition's failure is handled by its branches, which this does not follow.
    live.push({ words: bare, operator: words[0] === "if" ? "&&" : operator });
    if (words[0] === "exit" && depth === 0 && (certain || /[;\n]/.test(previous.operator))) break;
  }
  return live;
}
