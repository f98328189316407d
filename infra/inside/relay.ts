// Runs in a sandbox, and joins a socket of the worker's to the input and output of a command, or else to its own.
import { spawn } from "node:child_process";
import { connect } from "node:net";
import { basename, dirname } from "node:path";

/** What the command has left running may hold its output open. */
const LAST_OUTPUT_MS = 200;

const [path = "", program, ...args] = process.argv.slice(2);
const cwd = process.cwd();
// A socket's path may have 107 bytes, and its folder's may be longer.
process.chdir(dirname(path));
const socket = connect(basename(path));

function fail({ message }: Error): void {
  console.error(message);
  process.exit(127);
}

if (program) {
  const child = spawn(program, args, { cwd, stdio: ["pipe", "pipe", "inherit"] }).on("error", fail);
  socket.on("error", fail).pipe(child.stdin.on("error", () => {}));
  child.stdout.pipe(socket, { end: false });
  child.on("exit", (code, signal) => {
    if (signal) console.error(`Killed by ${signal}.`);
    setTimeout(() => process.exit(code ?? 1), LAST_OUTPUT_MS);
  });
} else {
  process.stdin.pipe(socket.on("error", fail).on("close", () => process.exit())).pipe(process.stdout);
}
