import type { Command } from "commander";
import { command, names, wholeNumber } from "../define.ts";

const DEFAULT_PORT = 7420;

export function addDoors(program: Command): void {
  command(program, "serve", "Serve the dashboard, the HTTP API, MCP and webhooks", "serve --port 8080")
    .option("--port <number>", "0 takes a free one", wholeNumber(0, 65_535), DEFAULT_PORT)
    .option("--host <address>", "the address to listen on", "127.0.0.1")
    .option("--allow-host <names>", "further names by which it is reached, as through a proxy", names)
    .action(async (options) => (await import("../commands/serve.ts")).serve(options));
  command(program, "mcp", "Be an MCP server on standard input and output", "mcp --read-only", { reports: false })
    .option("--read-only", "offer only the tools that change nothing")
    .action(async (options) => (await import("../commands/mcp.ts")).mcp(options));
}
