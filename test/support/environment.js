import { registryVariables } from "../../infra/sandbox/registries.ts";

const TOOLS = /^(PATH|HOME|LANG|TMPDIR|XDG_CACHE_HOME|WAGGLE_(CACHE|\w+_BIN)|PYENV_\w+|RUSTUP_HOME|JAVA_HOME|GOROOT)$/;

/** What finds this machine's tools and registries, and nothing else: no key, endpoint or setting of its user. */
export function inheritedEnv() {
  const tools = Object.entries(process.env).filter(([name]) => TOOLS.test(name));
  return { ...Object.fromEntries(tools), ...registryVariables(process.env), no_proxy: "127.0.0.1,localhost" };
}
