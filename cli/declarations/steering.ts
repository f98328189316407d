import type { Command } from "commander";
import { command, RUN } from "../define.ts";

const steer = () => import("../commands/steer.ts");

export function addSteering(program: Command): void {
  const replies = [
    ["approve", "Allow what a run asks for, or take the option that it recommends", "approve fix-the"],
    ["reject", "Refuse what a run asks for, which ends it", 'reject fix-the "That test is still needed"'],
    ["answer", "Answer a run's question, pick an option, or send its plan back", 'answer fix-the "Only numbers"'],
  ] as const;
  for (const [choice, description, example] of replies) {
    command(program, choice, description, example)
      .argument("<run>", RUN)
      .argument("[text]", "your words")
      .action(async (run, text, options) => (await steer()).reply(choice, run, text ?? "", options));
  }
  command(program, "say", "Steer the agents of a run", 'say fix-the "Keep the old flag working"')
    .argument("<run>", RUN)
    .argument("<text>", "your words, or - to read them from standard input")
    .option("--to <agent>", "only this agent, or the agents of this role or component")
    .action(async (run, text, options) => (await steer()).tell(run, text, options));
  command(program, "pause", "Stop a run's agents at their next turn, until it is resumed", "pause fix-the")
    .argument("<run>", RUN)
    .action(async (run, options) => (await steer()).pause(run, options));
  command(program, "cancel", "Stop a run, and keep its work", "cancel fix-the")
    .argument("<run>", RUN)
    .action(async (run, options) => (await steer()).cancel(run, options));
}
