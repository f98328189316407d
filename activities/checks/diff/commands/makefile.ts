/** A target as shell scripts, one for each prerequisite and each line of its recipe; null if there is no such target. */
export function recipeOf(makefile: string, target: string): string[] | null {
  const lines = makefile.replace(/\\\r?\n/g, " ").split(/\r?\n/);
  const variables = new Map([["MAKE", "make"]]);
  const expand = (text: string): string =>
    text.slice(0, 2000).replace(/\$[({](\w+)[)}]/g, (_, name: string) => variables.get(name) ?? name.toLowerCase());
  for (const line of lines) {
    const [, name, operator, value = ""] = /^(?:export )?(\w+)[ \t]*([:?+]?)=(.*)/.exec(line) ?? [];
    if (name) variables.set(name, expand(`${operator === "+" ? (variables.get(name) ?? "") : ""} ${value}`).trim());
  }
  const lenient = /^\.IGNORE:/m.test(makefile);
  const script = (line: string): string => {
    const command = expand(line).replace(/^[\s@+-]+/, "");
    return lenient || /^[\s@+]*-/.test(line) ? `${command} || true` : command;
  };
  let recipe: string[] | null = null;
  let inside = false;
  for (const line of lines) {
    const [, targets, prerequisites = "", inline] = /^([^\t:=#][^:=#]*)::?(?![:=])([^;#]*)(?:;(.*))?/.exec(line) ?? [];
    if (targets !== undefined) inside = targets.trim().split(/\s+/).includes(target);
    if (!inside) continue;
    recipe ??= [];
    for (const [name] of expand(prerequisites).matchAll(/[^\s|]+/g))
      if (!/[./=]/.test(name)) recipe.push(`make ${name}`);
    if (inline || line.startsWith("\t")) recipe.push(script(inline ?? line));
  }
  return recipe;
}
