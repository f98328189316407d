import * as z from "zod";
import { readMetrics } from "../../infra/bus/metrics.ts";
import { DEFAULT_DAYS, MOST_DAYS } from "../../schemas/choices.ts";
import { FleetView } from "../../schemas/views/fleet.ts";
import { Metrics } from "../../schemas/views/metrics.ts";
import { fleetStatus } from "../fleet/fleet.ts";
import { operation } from "./operation.ts";

export const getFleet = operation({
  description: "Get the pools, the workers and what they are doing, and today's spend.",
  input: z.strictObject({}),
  output: FleetView,
  perform: async (call) => fleetStatus(await call.client()),
});

export const getMetrics = operation({
  description: "Get success, cost, time and the DORA measures.",
  input: z.strictObject({ days: z.int().min(1).max(MOST_DAYS).default(DEFAULT_DAYS) }),
  output: Metrics,
  async perform(call, { days }) {
    const { bus, index } = await call.client();
    return readMetrics(bus, { days, known: await index.heads() });
  },
});
