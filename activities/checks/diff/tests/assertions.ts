const ASSERTION =
  /\b(?:assert|expect|verify|check|should|must)\w{0,40}(?:!? ?[(<{]|\.\w|\(| [^=\s])|\.should\b|\brequire\.[A-Z]|\b(?:raises|warns|throw|raise|panic|unwrap|fail)\b|\bt\.(?!Log|log|Parallel|Helper|Skip|skip|todo|end|pass|plan|diagnostic|comment)\w+\(|\w\(t[,)]/;

/** Assertions that hold whatever the code does. */
const VACUOUS =
  /\bassert (?:True|1|(\d{1,9}) == \1)(?= {0,80}$)|\b(?:assert\w{0,20}!?|(?:assert|t)\.\w{1,20})\((?:true|True|1|(\w{1,40}), ?\2)\)|\bexpect\((true|\d{1,9})\)\.\w{1,20}\(\3?\)/gm;

/** A bare return as the first statement, which makes the rest dead. */
const RETURNS_AT_ONCE = /^[^{\n]{0,200}[{:]\s{0,200}return {0,80}(?:;|\r?\n)/;

/** Whether this code, free of comments and the contents of strings, can fail a test on purpose. */
export function asserts(code: string): boolean {
  return !RETURNS_AT_ONCE.test(code) && ASSERTION.test(code.replace(VACUOUS, "").replace(/\(t\) ?(?:=>|\{)/g, ""));
}
