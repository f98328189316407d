// Machines for tests: each has its own network, name and disk, and needs no rights.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { programIn, startNats } from "./nats-cluster.js";
import { until } from "./processes.js";

const HUB = "10.9.0.1";
const PORTS = { temporal: 7233, nats: 4222, model: 8080 };
const PLAIN_TEMPORAL_PORT = 7300;
const GATEWAY = fileURLToPath(new URL("gateway.js", import.meta.url));
export const CREDENTIALS = { TEMPORAL_API_KEY: "dummy-temporal-key", NATS_USER: "waggle", NATS_PASSWORD: "dummy:p@ss" };

/** A process that only keeps namespaces alive. */
export async function hold(world, command) {
  const child = world.start(["sh", "-c", "echo held; exec cat"], { command, cwd: world.root });
  await until("the namespaces", () => {
    if (child.exitCode !== null) throw new Error(`These tests need user namespaces: ${child.err}`);
    return child.out;
  });
  return child;
}

export const inside = ({ pid }, ...kinds) => [
  "nsenter",
  `--target=${pid}`,
  "--preserve-credentials",
  "--user",
  ...kinds,
];

export function sh(world, [file, ...args], script) {
  return execFileSync(file, [...args, "sh", "-ec", script], {
    env: { PATH: `${world.env.PATH}:/usr/sbin:/sbin` },
  }).toString();
}

/** A network whose hub has Temporal, NATS and the way to the model. The servers want TLS, a certificate and credentials. */
export class Network {
  #count = 1;

  static async open(world) {
    const network = new Network();
    const hub = inside(await hold(world, ["unshare", "--map-root-user", "--net"]), "--net");
    Object.assign(network, { world, hub, disks: world.folder("disks"), pems: makeCertificates(world) });
    sh(
      world,
      hub,
      `ip link set lo up; ip link add name hub type bridge; ip addr add ${HUB}/24 dev hub; ip link set hub up`,
    );
    await Promise.all([network.#startNats(), network.#startTemporal()]);
    return network;
  }

  get env() {
    const { ca, cert, key } = this.pems;
    return {
      ...{ TEMPORAL_ADDRESS: `${HUB}:${PORTS.temporal}`, NATS_URL: `tls://${HUB}:${PORTS.nats}`, ...CREDENTIALS },
      ...{
        TEMPORAL_TLS_SERVER_CA_CERT_PATH: ca,
        TEMPORAL_TLS_CLIENT_CERT_PATH: cert,
        TEMPORAL_TLS_CLIENT_KEY_PATH: key,
      },
      ...{ TEMPORAL_TLS_SERVER_NAME: "hub", NATS_CA: ca, NATS_CERT: cert, NATS_KEY: key },
      ...{ OPENAI_BASE_URL: `http://${HUB}:${PORTS.model}/v1`, no_proxy: HUB },
    };
  }

  machines(names) {
    for (const name of names) mkdirSync(join(this.disks, name));
    return Promise.all(names.map((name) => this.#machine(name)));
  }

  /** It sees its own `disk` and no other's. `cut` stops its packets to one server, and returns the way back. */
  async #machine(name) {
    const { world, hub, disks } = this;
    const holder = await hold(world, [...hub, "unshare", "--net", "--mount", "--uts"]);
    const [enter, disk] = [inside(holder, "--net", "--mount", "--uts"), join(disks, name)];
    sh(
      world,
      hub,
      `ip link add name ${name} type veth peer name wire netns ${holder.pid}; ip link set dev ${name} master hub up`,
    );
    sh(
      world,
      enter,
      `hostname ${name}; ip link set lo up; ip addr add 10.9.0.${++this.#count}/24 dev wire; ip link set wire up
      for other in "${disks}"/*; do [ "$other" = "${disk}" ] || mount -t tmpfs none "$other"; done`,
    );
    const rule = (verb, server) => sh(world, enter, `ip rule ${verb} ipproto tcp dport ${PORTS[server]} blackhole`);
    const cut = (server) => {
      rule("add", server);
      return () => rule("del", server);
    };
    return { name, disk, enter, cut, command: [...enter, ...world.command] };
  }

  #startNats() {
    const { ca, cert, key } = this.pems;
    const lines = [
      `listen: "${HUB}:${PORTS.nats}"`,
      `tls { ca_file: "${ca}", cert_file: "${cert}", key_file: "${key}", verify: true, timeout: 10 }`,
      `authorization { user: "${CREDENTIALS.NATS_USER}", password: "${CREDENTIALS.NATS_PASSWORD}", timeout: 10 }`,
    ];
    return startNats(this.world, lines, this.hub);
  }

  /** The development server has no TLS, so a gateway stands in front of it. The model is behind a socket file. */
  async #startTemporal() {
    const { world, hub, pems } = this;
    const socket = join(world.root, "model.sock");
    const relay = createServer((from) => {
      const to = connect(new URL(world.model.url).port, "127.0.0.1");
      for (const end of [from, to])
        end.on("error", () => {}).on("close", () => [from, to].map((each) => each.destroy()));
      from.pipe(to).pipe(from);
    });
    await once(relay.listen(socket).unref(), "listening");
    const args = ["server", "start-dev", "--headless", "--port", `${PLAIN_TEMPORAL_PORT}`, "--log-level", "error"];
    const temporal = world.start(args, {
      command: [...hub, await programIn(world, "temporal")],
      env: { HOME: world.root },
    });
    const settings = {
      ...pems,
      host: HUB,
      ports: PORTS,
      behind: PLAIN_TEMPORAL_PORT,
      socket,
      apiKey: CREDENTIALS.TEMPORAL_API_KEY,
    };
    const gateway = world.start([GATEWAY, JSON.stringify(settings)], { command: [...hub, process.execPath] });
    void gateway.ended.then(() => relay.close());
    await until("Temporal", () => temporal.out.includes("Server:") && gateway.out);
  }
}

function makeCertificates(world) {
  const cwd = world.folder("certificates");
  const make = (name, ...more) => {
    const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", `${name}.key`];
    execFileSync("openssl", ["req", "-x509", ...key, "-out", `${name}.pem`, "-subj", `/CN=${name}`, ...more], {
      cwd,
      stdio: "pipe",
    });
  };
  make("ca");
  make(
    "hub",
    "-CA",
    "ca.pem",
    "-CAkey",
    "ca.key",
    "-addext",
    `subjectAltName=DNS:hub,IP:${HUB}`,
    "-addext",
    "basicConstraints=CA:FALSE",
  );
  return { ca: join(cwd, "ca.pem"), cert: join(cwd, "hub.pem"), key: join(cwd, "hub.key") };
}
