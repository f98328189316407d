import { Refusal } from "../../../schemas/failure.ts";
import type { Probe } from "../../../schemas/probe.ts";

/** `url` is what paths are relative to. */
export interface ToProbe {
  probe: Probe;
  url?: string;
}

/** `app` is the process that serves. */
export interface ToAwait {
  app: number;
  url: string;
  ready?: string;
  timeoutMs: number;
}

export type ProbeOrder = ToProbe | ToAwait;

export function expanded(text: string): string {
  return text.replace(/\$\{(\w+)\}/g, (_, name: string) => {
    const value = process.env[name];
    if (value === undefined) throw new Refusal(`${name} is not among the probe's variables`);
    return value;
  });
}

export function addressOf(path: string, url: string | undefined): URL {
  const whole = expanded(path);
  if (!URL.canParse(whole, url)) throw new Refusal(`${path} is no whole address, and no app is served`);
  return new URL(whole, url);
}
