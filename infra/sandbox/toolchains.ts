import { type Dirent, existsSync, readdirSync } from "node:fs";
import { basename, delimiter, dirname, isAbsolute, join } from "node:path";
import type { Variables } from "../../schemas/provider.ts";
import { isWithin, realPathOr } from "../system/files.ts";
import { userHome } from "../system/home.ts";

export interface Toolchains {
  /** The user's PATH, without what will not be there. */
  path: string[];
  readable: string[];
  env: Record<string, string>;
}

/** Version managers: the variable that names each one's folder, and where that is in the home by default. */
const MANAGERS = {
  PYENV_ROOT: ".pyenv",
  RUSTUP_HOME: ".rustup",
  RBENV_ROOT: ".rbenv",
  ASDF_DATA_DIR: ".asdf",
  VOLTA_HOME: ".volta",
  MISE_DATA_DIR: ".local/share/mise",
  SDKMAN_CANDIDATES_DIR: ".sdkman/candidates",
};
const INSTALL_VARIABLES = ["JAVA_HOME", "GOROOT", "MAVEN_HOME", "GRADLE_HOME", "DOTNET_ROOT"];
export const VERSION_VARIABLES = ["PYENV_VERSION", "RBENV_VERSION", "RUSTUP_TOOLCHAIN", "GOTOOLCHAIN", "GOFLAGS"];
const HOMEBREW = "/home/linuxbrew/.linuxbrew";
const ALWAYS_ON_PATH = ["/usr/local/bin", "/usr/bin", "/bin"];

/** Programs that need the rest of their installation, wherever a link on the PATH leads. */
const NEEDS_ITS_PREFIX =
  /^(node|npm|pnpm|yarn|corepack|python[\d.]*|pypy3?|poetry|uv|hatch|pdm|tox|nox|pytest|go|java|mvn|gradle|ruby|perl|php|rustc|cmake|gcc|clang|git)$/;

/** Finds the user's toolchains, also under their home, while showing as little else of it as can be. */
export function findToolchains(env: Variables, hidden: string[]): Toolchains {
  const home = userHome(env);
  const mayShow = (path: string): boolean => {
    const real = realPathOr(path);
    const isTooWide = ["/tmp", realPathOr(home)].some((wide) => isWithin(wide, real));
    return isAbsolute(path) && existsSync(path) && !isTooWide && !hidden.some((folder) => isWithin(real, folder));
  };
  const path = [...new Set([...searchPath(env), ...ALWAYS_ON_PATH])].filter(mayShow);
  const installs = INSTALL_VARIABLES.map((name) => [name, env[name] ?? ""] as const);
  const folders = [...managerFolders(env), ...installs].filter(([, folder]) => mayShow(folder));
  const versions = VERSION_VARIABLES.flatMap((name) => (env[name] ? [[name, env[name]] as const] : []));
  const wanted = [
    ...folders.map(([, folder]) => folder),
    HOMEBREW,
    ...path,
    ...path.flatMap((folder) => installationsOf(folder, home)),
  ];
  return {
    path,
    readable: outermost(wanted.filter(mayShow).flatMap((folder) => [folder, realPathOr(folder)])),
    env: Object.fromEntries([...folders, ...versions]),
  };
}

/** Where each version manager would be, by its variable. */
export function managerFolders(env: Variables): (readonly [string, string])[] {
  return Object.entries(MANAGERS).map(([name, usual]) => [name, env[name] || join(userHome(env), usual)] as const);
}

/** The PATH without what npm adds to it for a script, which would differ between `npm start` and `waggle`. */
export function searchPath(env: Variables): string[] {
  return (env.PATH ?? "").split(delimiter).filter((folder) => !/node_modules\/\.bin$|node-gyp-bin$/.test(folder));
}

/** What the programs in a folder of the PATH need beside them, or wherever their links lead. */
function installationsOf(folder: string, home: string): string[] {
  if (["/usr/bin", "/bin", "/usr/sbin", "/sbin"].includes(folder)) return [];
  const programs = entriesOf(folder).filter((entry) => entry.isSymbolicLink() || NEEDS_ITS_PREFIX.test(entry.name));
  const installations = programs.flatMap(({ name }) => {
    const program = realPathOr(join(folder, name));
    const [bin, prefix] = [dirname(program), dirname(dirname(program))];
    const packages = program.match(/^.*?\/node_modules(?=\/)/)?.[0];
    if (packages) return [packages];
    // These hold keys and data beside their programs, and a project is no toolchain.
    const isShared = /^\.(local|cargo)$/.test(basename(prefix)) || prefix === home || existsSync(join(prefix, ".git"));
    const isToolchain = NEEDS_ITS_PREFIX.test(name) || existsSync(join(prefix, "pyvenv.cfg"));
    return basename(bin) === "bin" && isToolchain && !isShared ? [prefix] : [program, ...librariesBeside(bin, home)];
  });
  return [...librariesBeside(folder, home), ...installations];
}

function librariesBeside(bin: string, home: string): string[] {
  return basename(bin) === "bin" && dirname(bin) !== home
    ? ["lib", "libexec"].map((name) => join(dirname(bin), name))
    : [];
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

function outermost(folders: string[]): string[] {
  const unique = [...new Set(folders)];
  return unique.filter((folder) => !unique.some((other) => other !== folder && isWithin(folder, other)));
}
