import type { Command } from "commander";

export function addSpec(_program: Command): void {}
