// The entry of the package, as cli/waggle.ts is the command's. It keeps no compiled code, as importing writes nothing.
import { readFileSync } from "node:fs";
import { runInThisContext } from "node:vm";
import { bundleLoader } from "../../infra/system/bundles.ts";
import type * as Library from "./library.ts";

const load = bundleLoader((filename) => runInThisContext(readFileSync(filename, "latin1"), { filename }));
const library = load("./client/library/library.ts") as typeof Library;

export const { connect, Refusal, Missing, Untimely, Unreachable } = library;
