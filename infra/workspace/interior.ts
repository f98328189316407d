import { mkdirSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { rgPath } from "@vscode/ripgrep";
import type { Network } from "../../schemas/network.ts";
import { identity, WAGGLE_AUTHOR } from "../git/git.ts";
import type { Gateway } from "../sandbox/gateway.ts";
import {
  connectionVariables,
  lendRegistrySettings,
  pathsAmong,
  registryVariables,
  withoutProxies,
} from "../sandbox/registries.ts";
import type { Confinement, Place } from "../sandbox/sandbox.ts";
import { findToolchains } from "../sandbox/toolchains.ts";
import { limitsOf } from "../sandbox/watchdog.ts";
import type { Granted } from "../secrets/references.ts";
import { realPathOr } from "../system/files.ts";
import { programPlaces } from "./programs.ts";
import type { Site } from "./site.ts";

/** What a workspace's sandbox is given beyond its files. */
export interface Access {
  network: Network;
  /** Further rules for the allow-list. They come from the worker's owner, and never from a repository. */
  allow?: string[];
  /** The whole allow-list, for what installs nothing: it gets neither the registries nor the settings for them. */
  only?: string[];
  env?: Granted;
  /** Further toolchains. */
  readable?: string[];
  /** Further files and folders of the host. */
  places?: Place[];
  /** An image builder runs in it. */
  nests?: boolean;
}

/** As much of a site as a sandbox needs. */
export interface Ground extends Pick<Site, "home" | "config" | "sandbox"> {
  run: { repository: { path: string } };
  repository: { objectFolders: string[] };
}

export const SEALED: Access = { network: "none" };

/** The places inside a workspace's sandbox. */
export interface Interior {
  files: Place;
  home: Place;
  tmp: Place;
  exchange: Place;
  /** The git folder that takes snapshots. The agent's own `.git` is its to use or to break. */
  snapshots: Place;
  tools: Place;
  objects: Place[];
  /** Layers that have to be copied in, where they cannot be laid underneath. */
  copies: { from: Place; to: Place; isCheckout: boolean }[];
}

const UNATTENDED = {
  CI: "true",
  TERM: "dumb",
  LANG: "C.UTF-8",
  USER: "waggle",
  SHELL: "/bin/bash",
  PAGER: "cat",
  GIT_PAGER: "cat",
  EDITOR: "true",
  GIT_EDITOR: "true",
  GIT_TERMINAL_PROMPT: "0",
  PIP_NO_INPUT: "1",
  PIP_DISABLE_PIP_VERSION_CHECK: "1",
  COREPACK_ENABLE_DOWNLOAD_PROMPT: "0",
  npm_config_update_notifier: "false",
  npm_config_fund: "false",
  npm_config_audit: "false",
  // A same-sized edit within a second of the last would otherwise run stale bytecode.
  PYTHONDONTWRITEBYTECODE: "1",
  // Root has no right to give files away in here.
  TAR_OPTIONS: "--no-same-owner",
};

/** With no network, package managers should say so at once, and use what set-up fetched. */
const OFFLINE = {
  npm_config_fetch_retries: "0",
  PIP_RETRIES: "0",
  UV_OFFLINE: "1",
  CARGO_NET_OFFLINE: "true",
  GOPROXY: "off",
};

/**
 * The files are at one path in every sandbox that can move them, so what set-up links to is the code under test. The
 * checkout lies above what set-up left, so that a tracked file always wins.
 */
export function layOut(
  site: Ground,
  folder: string,
  layers: { checkout: string; files: string[]; home: string[] },
  copiesCheckout: boolean,
): Interior {
  const copies: Interior["copies"] = [];
  const own = (name: string, target: string, beneath: string[] = []): Place => {
    const isCopied = (layer: string): boolean =>
      !site.sandbox.overlays || (copiesCheckout && layer === layers.checkout);
    const place = {
      source: join(folder, name),
      target,
      writable: true,
      layers: beneath.filter((each) => !isCopied(each)),
    };
    mkdirSync(place.source, { recursive: true });
    for (const source of beneath.filter(isCopied))
      copies.push({
        from: { source, target: `/waggle/layer-${copies.length}` },
        to: place,
        isCheckout: source === layers.checkout,
      });
    return place;
  };
  return {
    files: own("files", "/workspace", [...layers.files, layers.checkout]),
    home: own("home", "/waggle/home", layers.home),
    tmp: own("tmp", "/tmp"),
    exchange: own("exchange", "/waggle/exchange"),
    snapshots: own("snapshots", "/waggle/snapshots"),
    tools: { source: dirname(rgPath), target: "/waggle/bin" },
    objects: site.repository.objectFolders.map((source, index) => ({ source, target: `/waggle/objects-${index}` })),
    copies,
  };
}

export function pathInside(site: Ground, place: Place): string {
  return site.sandbox.relocates ? place.target : place.source;
}

export function confine(
  site: Ground,
  interior: Interior,
  scratch: string,
  access: Access,
  gateway?: Gateway,
): Confinement {
  const isOnline = access.network !== "none";
  const installs = isOnline && !access.only;
  const settings = (installs ? registryVariables : connectionVariables)(site.home.env);
  const online = gateway ? { ...withoutProxies(settings), ...gateway.variables } : settings;
  const javaOptions = [gateway?.variables, access.env?.variables].map((each) => each?.JAVA_TOOL_OPTIONS);
  const { objects, copies, ...places } = interior;
  const hidden = [site.run.repository.path, site.home.root].map(realPathOr);
  const toolchains = findToolchains(site.home.env, hidden);
  const [home, tmp, tools] = [places.home, places.tmp, places.tools].map((place) => pathInside(site, place));
  return {
    places: [
      ...Object.values(places),
      ...objects,
      ...copies.map(({ from }) => from),
      ...programPlaces(),
      ...(gateway ? [gateway.place] : []),
      ...(access.places ?? []),
    ],
    readable: [
      ...toolchains.readable,
      ...(site.config.sandboxReadable ?? []),
      ...(access.readable ?? []),
      ...(access.only ? pathsAmong(Object.values(settings)) : []),
      ...(installs ? lendRegistrySettings(site.home.env, places.home.source, Boolean(gateway)) : []),
    ],
    hidden,
    network: (isOnline && !gateway) || site.sandbox.lacks.includes("network"),
    installs,
    nests: access.nests,
    scratch,
    limits: limitsOf(site.config),
    env: {
      ...UNATTENDED,
      ...identity(WAGGLE_AUTHOR),
      ...toolchains.env,
      ...(!installs && OFFLINE),
      ...(isOnline && online),
      // The system is read-only, so these send a "global" install to the private home.
      ...(site.sandbox.kind !== "none" && { PIP_BREAK_SYSTEM_PACKAGES: "1" }),
      npm_config_prefix: `${home}/.local`,
      HOME: `${home}`,
      TMPDIR: `${tmp}`,
      PATH: [`${home}/.local/bin`, ...toolchains.path, tools].join(delimiter),
    },
    given: {
      ...access.env?.variables,
      ...(gateway && { JAVA_TOOL_OPTIONS: javaOptions.filter(Boolean).join(" ") }),
    },
  };
}
