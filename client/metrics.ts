import { type MetricsOptions, readMetrics } from "../infra/bus/metrics.ts";
import { DEFAULT_DAYS } from "../schemas/metrics.ts";
import type { Metrics } from "../schemas/views/metrics.ts";
import type { Client } from "./client.ts";

export function metricsFor(
  { bus }: Client,
  { days = DEFAULT_DAYS, isWanted }: Partial<MetricsOptions> = {},
): Promise<Metrics> {
  return readMetrics(bus, { days, isWanted });
}
