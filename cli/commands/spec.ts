import { Refusal } from "../../schemas/failure.ts";
import { run } from "./run.ts";

export function spec(idea: string | undefined, options: Parameters<typeof run>[1]): Promise<void> {
  if (!idea?.trim() && !options.file)
    throw new Refusal('The idea is empty. Say what to specify: waggle spec "A booking page for our meeting rooms"');
  return run(idea, { ...options, pipeline: "spec" });
}
