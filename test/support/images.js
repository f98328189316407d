import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

export const PASSWORD = "registry-password-71c2";
export const LOGIN = Buffer.from(`builder:${PASSWORD}`).toString("base64");
const HTPASSWD = "builder:$2b$04$abcdefghijklmnopqrstuus7dIBCWQLy2pxdPMyj8CK2hTexOAbUm\n";

const DPKG_STATUS = `Package: bash
Status: install ok installed
Architecture: amd64
Version: 5.2.15-2+b7

Package: gone
Status: deinstall ok config-files
Version: 1.0
`;

/** Debian's `docker-registry` on loopback. Unless it is `open`, it wants the login above. */
export async function startRegistry(folder, { open = false } = {}) {
  writeFileSync(join(folder, "htpasswd"), HTPASSWD);
  const auth = open ? {} : { auth: { htpasswd: { realm: "test", path: join(folder, "htpasswd") } } };
  const config = { version: "0.1", storage: { filesystem: { rootdirectory: folder } }, http: { addr: "127.0.0.1:0" } };
  writeFileSync(join(folder, "config.json"), JSON.stringify({ ...config, ...auth }));
  const child = spawn("docker-registry", ["serve", join(folder, "config.json")], { env: { PATH: process.env.PATH } });
  child.stdout.resume();
  const host = await new Promise((resolve, reject) => {
    child.on("error", reject).on("close", () => reject(new Error("The registry has ended.")));
    child.stderr.on("data", (text) => {
      const [, address] = `${text}`.match(/listening on (127\.0\.0\.1:\d+)/) ?? [];
      if (address) resolve(address);
    });
  });
  const accept = ["manifest.v2", "manifest.list.v2"].map((type) => `application/vnd.docker.distribution.${type}+json`);
  const headers = { authorization: `Basic ${LOGIN}`, accept: `${accept}, application/vnd.oci.image.manifest.v1+json` };
  const get = (path) => fetch(`http://${host}/v2/${path}`, { headers });
  return {
    host,
    get,
    digestOf: async (name, tag) => (await get(`${name}/manifests/${tag}`)).headers.get("docker-content-digest"),
    repositories: async () => (await (await get("_catalog")).json()).repositories,
    stop: () => child.kill("SIGKILL") && once(child, "close"),
  };
}

/** A buildah with a store of its own. With `env`, that of Waggle's `--load` uses the same. */
export function ownBuildah(folder) {
  const conf = join(folder, "storage.conf");
  writeFileSync(conf, `[storage]\ndriver = "vfs"\ngraphroot = "${folder}/root"\nrunroot = "${folder}/run"\n`);
  const env = { CONTAINERS_STORAGE_CONF: conf, BUILDAH_ISOLATION: "chroot" };
  const options = { env: { ...env, PATH: process.env.PATH, HOME: folder }, encoding: "utf8", stdio: "pipe" };
  const run = (...args) => execFileSync("buildah", args, options).trim();
  return { env, run, login: ["--tls-verify=false", "--creds", `builder:${PASSWORD}`] };
}

/** Pushes an image of this machine's bash and a few programs, which says that it is a Debian. */
export function pushBase(buildah, folder, name, files = {}) {
  const programs = ["/bin/bash", "/bin/cat", "/bin/chown", "/bin/rm"];
  const libraries = execFileSync("ldd", programs, { encoding: "utf8" }).match(/\/\S+(?= \(0x)/g);
  for (const path of new Set([...programs, ...libraries]))
    cpSync(path, join(folder, "root", path), { dereference: true });
  cpSync("/bin/bash", join(folder, "root/bin/sh"));
  const texts = { "var/lib/dpkg/status": DPKG_STATUS, "etc/os-release": 'ID=debian\nVERSION_ID="12"\n', ...files };
  for (const [path, text] of Object.entries(texts)) {
    mkdirSync(join(folder, "root", path, ".."), { recursive: true });
    writeFileSync(join(folder, "root", path), text);
  }
  writeFileSync(join(folder, "Dockerfile"), "FROM scratch\nCOPY --chown=0:42 root /\n");
  buildah.run("build", "--tag", "base", folder);
  buildah.run("push", ...buildah.login, "base", `docker://${name}`);
}
