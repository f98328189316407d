import type { Command } from "commander";

export function addAnalysis(_program: Command): void {}
