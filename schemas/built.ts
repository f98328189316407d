import * as z from "zod";

/** What a build is asked to do. */
export const BuildOrder = z.object({});

/** What came of a build. */
export const Built = z.object({});
