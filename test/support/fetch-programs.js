import { homeOf } from "../../infra/system/home.ts";
import { findProgram } from "../../infra/system/programs.ts";
import { inheritedEnv } from "./environment.js";

/** Fills the cache once, so that no test spends its time on a download. */
export default async function fetchPrograms() {
  const names = ["temporal", "nats-server", ...(process.platform === "linux" ? ["bwrap"] : [])];
  await Promise.all(names.map((name) => findProgram(name, homeOf(inheritedEnv()), console.log)));
}
