import { homeOf, version } from "../../infra/system/home.ts";
import { serveOnStdio } from "../../server/mcp/transports.ts";
import { say } from "../output/print.ts";

export function mcp({ readOnly }: { readOnly?: boolean }): Promise<void> {
  if (process.stdin.isTTY)
    say("This speaks MCP on standard input and output, for an MCP client to start. Ctrl-C ends it.");
  return serveOnStdio({ home: homeOf(process.env), cwd: process.cwd(), say, isReadOnly: readOnly }, version());
}
