import { spawn } from "node:child_process";
import { buffer } from "node:stream/consumers";

/** Git's own HTTP server, for those with a token. A fork also takes the pushes of its parent's maintainers. */
export async function serveGit(front, incoming, outgoing) {
  const { hub } = front;
  const { method, url, headers } = incoming;
  const { pathname, search } = new URL(url, hub.url);
  const repo = hub.repos.get(pathname.slice(1, pathname.indexOf(".git/")));
  const credentials = Buffer.from(headers.authorization?.replace(/^Basic /, "") ?? "", "base64").toString();
  const login = front.loginOf(credentials.split(":")[1]);
  if (!login) return outgoing.writeHead(401, { "www-authenticate": 'Basic realm="GitHub"' }).end();
  if (!repo) return outgoing.writeHead(404).end();
  const mayPush = [repo, repo.parent].some((each) => each && hub.roleOf(each, login) === "push");
  if (url.endsWith("git-receive-pack") && !mayPush) return outgoing.writeHead(403).end();

  const env = {
    ...hub.env,
    GIT_PROJECT_ROOT: hub.folder,
    GIT_HTTP_EXPORT_ALL: "1",
    GIT_PROTOCOL: headers["git-protocol"],
    REMOTE_USER: login,
    REQUEST_METHOD: method,
    PATH_INFO: pathname,
    QUERY_STRING: search.slice(1),
    CONTENT_TYPE: headers["content-type"],
    HTTP_CONTENT_ENCODING: headers["content-encoding"],
  };
  const backend = spawn("git", ["http-backend"], { env, stdio: ["pipe", "pipe", "ignore"] });
  backend.stdin.on("error", () => {}).end(await buffer(incoming).catch(() => ""));
  const answer = await buffer(backend.stdout);
  const end = answer.indexOf("\r\n\r\n");
  const lines = answer.toString("latin1", 0, end).split("\r\n");
  const { Status = "200", ...fields } = Object.fromEntries(lines.filter(Boolean).map((line) => line.split(": ")));
  outgoing.writeHead(Number.parseInt(Status, 10), fields).end(answer.subarray(end + 4));
}
