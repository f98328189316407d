import { expect, test } from "vitest";
import { describe } from "../../../activities/pull-request/description.ts";
import { firstState } from "../../../infra/config/new-run.ts";
import { settingsFor } from "../../../infra/config/run-settings.ts";

async function bodyFor(task, project = {}) {
  const state = firstState({
    ...{ id: "run-k3x9", title: "Mend it", pool: "default", pipeline: "fast", base: "a".repeat(40) },
    repository: { id: "repo", path: "/repo", dir: "", author: { name: "A", email: "a@example.com" } },
    settings: settingsFor({}, { config: {}, project, cwd: "/" }),
  });
  const [runs, blobs, spend] = [state, Buffer.from(task), undefined].map((value) => ({ get: async () => value }));
  return (await describe({ run: state, bus: { runs, blobs, spend } })).body;
}

test("a password in the task stays out of the pull request, though quoting changes its address", async () => {
  const password = "k8Hq2vLx9w";
  const body = await bodyFor(`Cloning https://deploy:${password}@git.acme.io/app fails.`);
  expect(body).toContain("> Cloning");
  expect(body).not.toContain(password);
});

test("so does what the project's own rules call a secret", async () => {
  const secrets = { rules: [{ name: "licence key", pattern: "LIC-\\d{8}" }] };
  expect(await bodyFor("LIC-20260101 is refused.", { secrets })).toMatch(/> \\\[secret\\\] is refused/);
});
