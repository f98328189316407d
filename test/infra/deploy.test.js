import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { ScaledObject } from "@kubernetes-models/keda/keda.sh/v1alpha1/ScaledObject";
import Ajv from "ajv";
import { validate as lintDockerfile } from "dockerfile-utils";
import { execa } from "execa";
import { Deployment } from "kubernetes-models/apps/v1/Deployment";
import { StatefulSet } from "kubernetes-models/apps/v1/StatefulSet";
import { NetworkPolicy } from "kubernetes-models/networking.k8s.io/v1/NetworkPolicy";
import { PodDisruptionBudget } from "kubernetes-models/policy/v1/PodDisruptionBudget";
import { Service } from "kubernetes-models/v1/Service";
import { describe, expect, onTestFinished, test } from "vitest";
import { parse, parseAllDocuments } from "yaml";
import { parseConfig } from "../../infra/config/parse-config.ts";
import { homeOf } from "../../infra/system/home.ts";
import { findProgram } from "../../infra/system/programs.ts";
import { HomeConfig } from "../../schemas/home-config.ts";
import { DEFAULT_POOL, taskQueue } from "../../schemas/names.ts";
import { ROOMS, ROOT } from "../../scripts/sources.js";
import { inheritedEnv } from "../support/environment.js";

const DEPLOY = join(ROOT, "infra/deploy");
const MODELS = { Deployment, NetworkPolicy, PodDisruptionBudget, ScaledObject, Service, StatefulSet };
const TOKEN = "0123456789abcdef";

const read = (path) => readFileSync(join(DEPLOY, path), "utf8");
const manifestsIn = (text) => parseAllDocuments(text).map((document) => document.toJS());

const compose = parse(read("compose.yaml"));
const kustomization = parse(read("kubernetes/kustomization.yaml"));
const manifests = kustomization.resources.flatMap((file) => manifestsIn(read(`kubernetes/${file}`)));
const specOf = (kind) => manifests.find((manifest) => manifest.kind === kind).spec;

describe("the Dockerfile", () => {
  const problemsOf = (text) => lintDockerfile(text).map(({ message }) => message);

  test("passes the linter", () => {
    expect(problemsOf(read("Dockerfile"))).toEqual([]);
  });

  test.each([
    ["WORKDIR /source", "WORKDIRECTORY /source", /Unknown instruction/],
    ["--start-period", "--start-time", /Unknown flag/],
    ["EXPOSE 9464", "EXPOSE metrics", /Invalid containerPort/],
  ])("would not with %j as %j", (right, wrong, problem) => {
    expect(problemsOf(read("Dockerfile").replace(right, wrong)).join()).toMatch(problem);
  });

  test("is given every folder of the product", () => {
    const rules = readFileSync(join(ROOT, ".dockerignore"), "utf8").split("\n");
    expect(rules).toEqual(expect.arrayContaining(ROOMS.map((room) => `!${room}`)));
  });
});

describe("the Compose file", () => {
  // The linter carries the specification's schema. Its address for JSON Schema itself is not one that Ajv knows.
  const require = createRequire(import.meta.url);
  const schema = require(join(dirname(require.resolve("dclint/package.json")), "schemas/compose.schema.json"));
  const validate = new Ajv({ strict: false, validateSchema: false, validateFormats: false }).compile(schema);
  const problemsOf = (text) => (validate(parse(text)) ? [] : validate.errors);
  const services = Object.values(compose.services);

  test("fits the specification's schema", () => {
    expect(problemsOf(read("compose.yaml"))).toEqual([]);
  });

  test.each([
    ["stop_grace_period", "stop_period", "/services/worker"],
    ["condition: service_healthy", "condition: healthy", "/services/worker/depends_on/nats/condition"],
  ])("would not with %j as %j", (right, wrong, instancePath) => {
    const problems = problemsOf(read("compose.yaml").replace(right, wrong));
    expect(problems).toContainEqual(expect.objectContaining({ instancePath }));
  });

  test("publishes ports on loopback only, has no default secret, and is not privileged", () => {
    expect(services.flatMap(({ ports = [] }) => ports).sort()).toEqual(["127.0.0.1:4222:4222", "127.0.0.1:7233:7233"]);
    const variables = services.flatMap(({ environment = {} }) => Object.entries(environment));
    const secrets = variables.filter(([name]) => /TOKEN|PASSWORD|PWD/.test(name));
    expect(secrets).toHaveLength(5);
    for (const [, value] of secrets) expect(value).toMatch(/^\$\{\w+:\?[^}]+\}$/);
    expect(services.filter(({ privileged }) => privileged)).toEqual([]);
  });

  // Docker would mount an empty folder in the place of one that is missing.
  test("mounts the files that are beside it", () => {
    const sources = services.flatMap(({ volumes = [] }) => volumes.flatMap((volume) => volume.match(/^\.[^:]+/) ?? []));
    expect(sources.sort()).toEqual(readdirSync(join(DEPLOY, "compose")).map((file) => `./compose/${file}`));
  });
});

describe("the Kubernetes manifests", () => {
  test("are all named by the kustomization", () => {
    const files = [...kustomization.resources, ...kustomization.configMapGenerator.flatMap(({ files = [] }) => files)];
    expect([...files, "kustomization.yaml"].sort()).toEqual(readdirSync(join(DEPLOY, "kubernetes")));
  });

  test.each(manifests)("$kind $metadata.name fits its schema", (manifest) => {
    expect(manifestProblems(manifest)).toEqual([]);
  });

  test.each([
    ["worker.yaml", "procMount:", "procMounts:", "containers.0.securityContext.procMounts is unknown"],
    ["worker.yaml", "hostUsers: false", "hostUsers: never", "hostUsers must be boolean"],
    ["nats.yaml", "maxUnavailable:", "maxAbsent:", "spec.maxAbsent is unknown"],
    ["nats.yaml", "containerPort: 4222", "hostPort: 4222", "required property containerPort"],
    ["scaling.yaml", "stabilizationWindowSeconds", "windowSeconds", "scaleDown.windowSeconds is unknown"],
    ["scaling.yaml", 'threshold: "0.75"', "threshold: 0.75", "threshold must be string"],
  ])("%s would not with %j as %j", (file, right, wrong, problem) => {
    const broken = manifestsIn(read(`kubernetes/${file}`).replace(right, wrong));
    expect(broken.flatMap(manifestProblems).join()).toContain(problem);
  });

  test("scale by the queues that workers take from", () => {
    const triggers = specOf("ScaledObject").triggers.filter(({ type }) => type === "temporal");
    expect(triggers.map(({ metadata }) => metadata.taskQueue)).toEqual([
      taskQueue(DEFAULT_POOL, "agents"),
      taskQueue(DEFAULT_POOL, "builds"),
    ]);
  });
});

test.each(["compose/config.yaml", "kubernetes/config.yaml"])("%s is one that a worker accepts", (file) => {
  expect(() => parseConfig(read(file), file, HomeConfig)).not.toThrow();
  expect(() => parseConfig(read(file).replace("cacheSize", "cache"), file, HomeConfig)).toThrow('unknown key "cache"');
});

describe.each([
  ["compose/nats.conf", composeVariables(compose.services.nats)],
  ["kubernetes/nats.conf", podVariables(specOf("StatefulSet").template.spec.containers[0])],
])("%s", (file, env) => {
  test("passes nats-server's own test, with the variables that its container gets", async () => {
    expect(await testNatsConfig(read(file), env)).toMatchObject({ exitCode: 0 });
    expect(read(file)).toMatch(/^ +sync_interval: always$/m);
  });

  test("would not with a misspelt key", async () => {
    const broken = read(file).replace("sync_interval", "sync_period");
    expect(await testNatsConfig(broken, env)).toMatchObject({ exitCode: 1, all: expect.stringMatching(/sync_period/) });
  });
});

/** The schemas allow any further field. But they read each one that they know, so what goes unread is unknown. */
function manifestProblems(manifest) {
  const unread = new Set();
  const watch = (value, path) => {
    if (typeof value !== "object" || value === null) return value;
    const copy = Array.isArray(value) ? [] : {};
    for (const [key, child] of Object.entries(value)) {
      unread.add(`${path}.${key}`);
      copy[key] = watch(child, `${path}.${key}`);
    }
    return new Proxy(copy, {
      get(target, key) {
        unread.delete(`${path}.${String(key)}`);
        return target[key];
      },
    });
  };
  try {
    MODELS[manifest.kind].prototype.validate.call(watch(manifest, manifest.kind));
  } catch (error) {
    return [error.message];
  }
  return [...unread].map((path) => `${path} is unknown`);
}

function composeVariables({ environment }) {
  const filled = Object.entries(environment).map(([name, text]) => [name, text.replace(/\$\{NATS_TOKEN.*\}/, TOKEN)]);
  return Object.fromEntries(filled);
}

/** Kubernetes fills in `$(NAME)` only from the variables above it. */
function podVariables({ env }) {
  const variables = {};
  for (const { name, value, valueFrom } of env) {
    if (valueFrom) variables[name] = valueFrom.secretKeyRef ? TOKEN : "nats-0";
    else variables[name] = value.replace(/\$\((\w+)\)/g, (_, other) => variables[other] ?? expect.fail(`No ${other}.`));
  }
  return variables;
}

async function testNatsConfig(text, env) {
  const folder = mkdtempSync(join(tmpdir(), "waggle-deploy-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "nats.conf"), text);
  const program = await findProgram("nats-server", homeOf(inheritedEnv()), () => {});
  return execa(program, ["-t", "--config", "nats.conf"], { cwd: folder, env, reject: false, all: true });
}
