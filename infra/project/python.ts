import { parse } from "smol-toml";
import * as z from "zod";
import { quote } from "../../schemas/command.ts";
import type { Guess, Project } from "./detect.ts";

const TEST_FILE = /(^|\/)(test_[^/]*|[^/]*_test|tests?)\.py$/;
const FOR_TESTS = ["test", "tests", "testing", "dev"];

const Groups = z.record(z.string(), z.array(z.unknown())).catch({});
const Pyproject = z.object({
  project: z.object({ "optional-dependencies": Groups }).optional().catch(undefined),
  "dependency-groups": Groups,
  tool: z.object({ poetry: z.unknown().optional() }).catch({}),
});
type Pyproject = z.infer<typeof Pyproject>;

export async function detectPython(project: Project): Promise<Guess | undefined> {
  const hasTests = project.paths.some((path) => TEST_FILE.test(path));
  const manifests = ["pyproject.toml", "setup.py", "requirements.txt", "pytest.ini", "tox.ini"];
  const isBare = project.paths.some((path) => /^(tests?\/)?test_[^/]*\.py$/.test(path));
  if (!manifests.some(project.has) && !isBare) return undefined;

  const pyproject = parsePyproject(await project.read("pyproject.toml"));
  const guess = (setup: string, python: string): Guess => ({
    stack: "python",
    setup,
    checks: hasTests ? [{ name: "test", run: `${python} -m pytest` }] : [],
  });
  const extra = FOR_TESTS.find((name) => pyproject.project?.["optional-dependencies"][name]);
  if (project.has("uv.lock") && project.isInstalled("uv")) {
    return guess(`uv sync --frozen${extra ? ` --extra ${extra}` : ""} && uv pip install -q pytest`, ".venv/bin/python");
  }
  if ((project.has("poetry.lock") || pyproject.tool.poetry) && project.isInstalled("poetry")) {
    return guess(`poetry install${extra ? ` --extras ${extra}` : ""}`, "poetry run python");
  }
  const wanted = [...itself(project, pyproject, extra), ...requirements(project, pyproject), "pytest"];
  return guess(`python3 -m venv .venv && .venv/bin/pip install -q ${wanted.map(quote).join(" ")}`, ".venv/bin/python");
}

/** Editable, so that the tests import the code in the workspace and not a copy of the base's. */
function itself(project: Project, pyproject: Pyproject, extra: string | undefined): string[] {
  const isPackage = project.has("setup.py") || pyproject.project || pyproject.tool.poetry;
  return isPackage ? ["-e", extra ? `.[${extra}]` : "."] : [];
}

function requirements(project: Project, pyproject: Pyproject): string[] {
  const namesFor = (name: string): string[] => [
    ...[`requirements-${name}.txt`, `requirements_${name}.txt`, `${name}-requirements.txt`],
    ...[`requirements/${name}.txt`, `${name}/requirements.txt`],
  ];
  const files = [["requirements.txt"], FOR_TESTS.flatMap(namesFor)].flatMap((names) => names.find(project.has) ?? []);
  const group = FOR_TESTS.map((name) => pyproject["dependency-groups"][name]).find(Boolean) ?? [];
  return [...files.flatMap((file) => ["-r", file]), ...group.filter((each) => typeof each === "string")];
}

function parsePyproject(text: string): Pyproject {
  try {
    return Pyproject.parse(parse(text));
  } catch {
    return Pyproject.parse({});
  }
}
