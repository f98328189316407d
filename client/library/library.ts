import type { ConnectOptions, Waggle } from "./api.js";

export { Missing, Refusal, Unreachable, Untimely } from "../../schemas/failure.ts";

export async function connect(options: ConnectOptions = {}): Promise<Waggle> {
  return (await import("./open.ts")).open(options);
}
