import { copyFileSync, existsSync, lstatSync, mkdirSync, readdirSync, readlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { isProgram, isWithin, realPathOr } from "../system/files.ts";
import { nestingArguments } from "./nesting.ts";
import type { Confinement, Place } from "./sandbox.ts";
import { ALL_WALLS, WALLS, type Wall } from "./walls.ts";

const ISOLATION = "--unshare-user --unshare-cgroup-try --cap-drop ALL --die-with-parent --new-session".split(" ");
const SYSTEM = ["/usr", "/bin", "/sbin", "/lib", "/lib32", "/lib64", "/libx32", "/opt", "/nix/store", "/snap"];

/** Root can read its own files even with no capabilities, so /etc is there only in part. */
const SAFE_IN_ETC =
  /^(alternatives|ca-certificates.*|crypto-policies|debian_version|fonts|gradle|java.*|jvm.*|ld\.so\..*|locale\..*|localtime|magic.*|mime\.types|mono|netconfig|os-release|perl|php.*|protocols|python.*|R|services|terminfo|timezone|xml)$/;
const SAFE_BELOW_ETC = [
  ...["ssl/certs", "ssl/cert.pem", "ssl/openssl.cnf", "pki/ca-trust", "pki/java", "pki/tls/certs", "pki/tls/cert.pem"],
  ...["pki/tls/openssl.cnf", "maven/m2.conf", "maven/logging", "maven/settings.xml", "maven/toolchains.xml"],
];
const NETWORK_IN_ETC = ["resolv.conf", "hosts", "nsswitch.conf", "gai.conf"];
const REGISTRIES_IN_ETC = ["pip.conf", "npmrc", "uv"];

export function argumentsFor(confinement: Confinement, lacks: Wall[]): string[] {
  const { places, readable, hidden, network, scratch, limits } = confinement;
  const walls = ALL_WALLS.filter((wall) => !lacks.includes(wall) && !(wall === "network" && network));
  const isTmp = ({ target }: Place): boolean => target === "/tmp";
  const mounts = (some: Place[]): string[] => some.flatMap((place) => mount(place, scratch));
  return [
    ...ISOLATION,
    ...walls.flatMap((wall) => WALLS[wall].flags),
    // Toolchains need /proc/self. The user namespace keeps other processes' variables, memory and files closed.
    ...(walls.includes("proc") ? ["--proc", "/proc"] : ["--ro-bind", "/proc", "/proc"]),
    ...["--dev", "/dev", "--chdir", "/"],
    // What is written to these stays in memory, where no process is seen to hold it.
    ...["--size", String(Math.ceil(limits.memoryBytes / 2)), "--tmpfs", "/dev/shm", "--remount-ro", "/dev"],
    ...SYSTEM.filter(existsSync).flatMap(systemFolder),
    ...etc(confinement),
    // A toolchain may be under /tmp, so that comes first.
    ...mounts(places.filter(isTmp)),
    ...hostFolders(readable, hidden),
    ...(confinement.installs ? writableShims(confinement) : []),
    ...mounts(places.filter((place) => !isTmp(place))),
    ...(confinement.nests ? nestingArguments(confinement) : []),
    ...["--remount-ro", "/"],
  ];
}

function systemFolder(path: string): string[] {
  return lstatSync(path).isSymbolicLink() ? ["--symlink", readlinkSync(path), path] : ["--ro-bind", path, path];
}

function etc({ network, installs, env, scratch }: Confinement): string[] {
  const shared = [...readdirSync("/etc").filter((name) => SAFE_IN_ETC.test(name)), ...SAFE_BELOW_ETC];
  const [uid, gid] = [process.getuid?.(), process.getgid?.()];
  const madeUp = {
    passwd: `waggle:x:${uid}:${gid}::${env.HOME ?? "/"}:/bin/bash\n`,
    group: `waggle:x:${gid}:\n`,
    ...(!network && { hosts: "127.0.0.1 localhost waggle\n::1 localhost\n" }),
  };
  return [
    ...[...shared, ...(network ? NETWORK_IN_ETC : []), ...(installs ? REGISTRIES_IN_ETC : [])].flatMap((name) => [
      "--ro-bind-try",
      `/etc/${name}`,
      `/etc/${name}`,
    ]),
    ...Object.entries(madeUp).flatMap(([name, content]) => {
      writeFileSync(join(scratch, name), content);
      return ["--ro-bind", join(scratch, name), `/etc/${name}`];
    }),
  ];
}

/** Binds what is readable, and covers each hidden folder wherever one of those, or the system, would show it. */
function hostFolders(readable: string[], hidden: string[]): string[] {
  const system = [...SYSTEM.filter(existsSync), ...SAFE_BELOW_ETC.map((name) => `/etc/${name}`)];
  const extra = readable.filter((path) => !system.some((folder) => isWithin(path, folder)));
  const covers = [...SYSTEM, ...extra].flatMap((shown) => {
    const real = realPathOr(shown);
    return hidden
      .filter((path) => isWithin(path, real) && existsSync(path))
      .map((path) => shown + path.slice(real.length));
  });
  return [...extra.flatMap((path) => ["--ro-bind-try", path, path]), ...covers.flatMap((path) => ["--tmpfs", path])];
}

/** pyenv's pip fails after installing unless it can rewrite the shims, so it gets a copy of them. */
function writableShims({ env, scratch }: Confinement): string[] {
  const [shims, copy] = [`${env.PYENV_ROOT}/shims`, join(scratch, "shims")];
  if (!env.PYENV_ROOT || !existsSync(shims)) return [];
  mkdirSync(copy, { recursive: true });
  for (const name of readdirSync(shims).filter((each) => isProgram(join(shims, each)))) {
    copyFileSync(join(shims, name), join(copy, name));
  }
  return ["--bind", copy, shims];
}

function mount({ source, target, writable, layers = [] }: Place, scratch: string): string[] {
  if (layers.length === 0) return [writable ? "--bind" : "--ro-bind", source, target];
  const work = join(scratch, `overlay${target.replaceAll("/", "-")}`);
  mkdirSync(work, { recursive: true });
  return [...layers.flatMap((layer) => ["--overlay-src", layer]), "--overlay", source, work, target];
}
