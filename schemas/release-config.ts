import * as z from "zod";

/** `release` in `waggle.yaml`. */
export const ReleaseConfig = z.strictObject({});

/** `incidents` in `waggle.yaml`. */
export const IncidentConfig = z.strictObject({});
