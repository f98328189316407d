// Measures Waggle beside its peers. It installs them, and then starts itself again where there is only loopback.
import { spawnSync } from "node:child_process";
import { cpus, networkInterfaces } from "node:os";
import { Rig } from "../test/support/rig.js";
import { installPeers, PEERS, WAGGLE } from "./peers.js";
import { printRow } from "./report.js";

/** Each is a file that exports `measure()`, which returns rows for report.js. */
const SECTIONS = [
  "start",
  "turns",
  "profile",
  "growth",
  "memory",
  "pipeline",
  "crowd",
  "tokens",
  "channels",
  "workers",
];

const wanted = process.argv.slice(2);
const unknown = wanted.find((name) => !SECTIONS.includes(name));
if (unknown) {
  console.error(`There is no section "${unknown}". There are: ${SECTIONS.join(", ")}.`);
  process.exit(2);
}

if (process.env.BENCH_OFFLINE) await measureAll(wanted.length ? wanted : SECTIONS);
else {
  await Promise.all([installPeers(), fetchServers()]);
  process.exitCode = againOffline();
}

async function fetchServers() {
  const rig = await Rig.open({}, () => {});
  await rig.servers().finally(() => rig.close());
}

function againOffline() {
  // Anyone but root needs a user namespace for it, and bubblewrap refuses the rights that come with one.
  const isRoot = process.getuid() === 0;
  const user = isRoot ? [] : ["--map-current-user", "--keep-caps"];
  const script = `PATH=$PATH:/usr/sbin:/sbin ip link set lo up && exec ${isRoot ? "" : "setpriv --inh-caps=-all --ambient-caps=-all"} "$@"`;
  const options = { stdio: "inherit", env: { ...process.env, BENCH_OFFLINE: "1" } };
  const { status, error } = spawnSync(
    "unshare",
    [...user, "--net", "sh", "-c", script, "sh", ...process.argv],
    options,
  );
  if (error) console.error(`The benchmark needs Linux, with unshare and ip: ${error.message}`);
  return status ?? 1;
}

async function measureAll(sections) {
  if (Object.keys(networkInterfaces()).join() !== "lo") throw new Error("There is a route off this machine.");
  console.log(`${cpus().length} cores of ${cpus()[0].model}, Node ${process.version}. Medians, with least and most.`);
  for (const { name, version, has } of [WAGGLE, ...PEERS]) console.log(`${name} ${version}: ${has}.`);
  for (const section of sections) {
    const { measure } = await import(`./${section}.js`);
    for (const row of await measure()) printRow(row);
  }
}
