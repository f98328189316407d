import * as z from "zod";

/** `build` in `waggle.yaml`. */
export const BuildConfig = z.strictObject({});

/** `builder` in `config.yaml`. */
export const BuilderConfig = z.strictObject({});
