import { Rejection } from "./site.js";

const TOKEN = /"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|!=|[\w-]+|\S/g;

const VALUES = {
  project: ({ project }) => [project],
  labels: ({ fields }) => fields.labels,
  summary: ({ fields }) => [fields.summary],
  status: ({ fields }) => [fields.status.name],
  statuscategory: ({ fields }) => [fields.status.statusCategory.key],
};

/** Enough of JQL to show what a query would select: =, !=, ~, AND before OR, brackets, and one ORDER BY at the end. */
export function parseJql(jql) {
  const tokens = jql.match(TOKEN) ?? [];
  const takes = (word) => tokens[0]?.toUpperCase() === word && Boolean(tokens.shift());
  const wrong = (what) => new Rejection(400, `Error in the JQL query: ${what}.`);

  function joined(word, method, part) {
    const parts = [part()];
    while (takes(word)) parts.push(part());
    return (issue) => parts[method]((matches) => matches(issue));
  }
  const either = () => joined("OR", "some", () => joined("AND", "every", clause));

  function clause() {
    if (takes("(")) {
      const inner = either();
      if (!takes(")")) throw wrong("a bracket is open");
      return inner;
    }
    const [field, operator, word] = tokens.splice(0, 3);
    const valuesOf = VALUES[field?.toLowerCase()];
    if (!valuesOf || !["=", "!=", "~"].includes(operator) || !word) throw wrong(`nothing is known of ${field}`);
    const value = (/^["']/.test(word) ? word.slice(1, -1).replace(/\\(.)/g, "$1") : word).toLowerCase();
    const fits = (own) => (operator === "~" ? own.toLowerCase().includes(value) : own.toLowerCase() === value);
    return (issue) => valuesOf(issue).some(fits) !== (operator === "!=");
  }

  const matches = either();
  if (!/^(order by (key|created)( asc| desc)?)?$/i.test(tokens.join(" "))) throw wrong(`${tokens[0]} is unexpected`);
  return { matches, isDescending: /desc/i.test(tokens.at(-1)) };
}
