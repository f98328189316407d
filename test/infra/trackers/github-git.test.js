import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { RemoteRepository } from "../../../infra/git/remote-repository.ts";
import { homeOf } from "../../../infra/system/home.ts";
import { GIT, useGitHub } from "./use-github.js";

const at = useGitHub();

async function tipAt(url, env) {
  const home = homeOf({ ...GIT, WAGGLE_HOME: at.folder, ...at.github.env, ...env });
  return (await RemoteRepository.open(home, url, at.folder)).tipOf("trunk");
}

async function serve(handler) {
  const server = createServer(handler);
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

test("git takes the token to GitHub, and to no other host, even if GitHub points there", async () => {
  expect(await tipAt(at.repo.cloneUrl)).toBe(undefined);
  await expect(tipAt(at.repo.cloneUrl, { GH_TOKEN: "dummy-expired" })).rejects.toMatchObject({ kind: "denied" });

  const tokens = new Set();
  const other = await serve(({ headers }, outgoing) => {
    tokens.add(headers.authorization);
    outgoing.writeHead(200, { "content-type": "application/x-git-upload-pack-advertisement" });
    outgoing.end("000eversion 2\n000cls-refs\n0000");
  });
  const pointing = await serve(({ url }, outgoing) => outgoing.writeHead(302, { location: other + url }).end());
  await expect(tipAt(`${other}/acme/app.git`)).rejects.toThrow();
  await expect(tipAt(`${pointing}/acme/app.git`, { GITHUB_API_URL: pointing })).rejects.toThrow("302");
  expect([...tokens]).toEqual([undefined]);
});
