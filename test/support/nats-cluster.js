import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { freePort } from "../../infra/stack/servers.ts";
import { homeOf } from "../../infra/system/home.ts";
import { findProgram } from "../../infra/system/programs.ts";
import { until } from "./processes.js";

export const programIn = (world, name) => findProgram(name, homeOf(world.env), () => {});

/** These are outside the range that the system hands out, so no connection takes one before its server does. */
async function freePorts(count) {
  const ports = new Set();
  while (ports.size < count) ports.add(await freePort(undefined));
  return [...ports];
}

/** A NATS server with these lines of configuration. `prefix` is a command to start it under. */
export async function startNats(world, lines, prefix = []) {
  const folder = world.folder("nats");
  writeFileSync(join(folder, "nats.conf"), [...lines, 'jetstream { store_dir: "." }'].join("\n"));
  const command = [...prefix, await programIn(world, "nats-server")];
  const server = world.start(["--config", "nats.conf"], { command, cwd: folder });
  await until("NATS", () => {
    if (server.exitCode !== null) throw new Error(server.err);
    return server.err.includes("Server is ready");
  });
  return server;
}

/** Three servers, by name, and the address list for all of them. */
export async function startNatsCluster(world) {
  const ports = await freePorts(6);
  const routes = JSON.stringify(ports.slice(3).map((port) => `nats://127.0.0.1:${port}`));
  const start = async (index) => [
    `n${index}`,
    await startNats(world, [
      `server_name: n${index}`,
      `listen: "127.0.0.1:${ports[index]}"`,
      `cluster { name: test, listen: "127.0.0.1:${ports[index + 3]}", routes: ${routes} }`,
    ]),
  ];
  const nodes = Object.fromEntries(await Promise.all([0, 1, 2].map(start)));
  return {
    nodes,
    url: ports
      .slice(0, 3)
      .map((port) => `nats://127.0.0.1:${port}`)
      .join(),
  };
}
