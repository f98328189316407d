import * as z from "zod";

/** A commit with its history, for workers that cannot read the user's clone. */
export const Parcel = z.object({
  /** Empty for the repository, or the path of a submodule. */
  path: z.string(),
  commit: z.string(),
  /** Commits that are left out, because the workers fetch them from `remote`. */
  remote: z.string().optional(),
  needs: z.array(z.string()),
  /** As in git's `shallow` and `packed-refs` files. */
  shallow: z.string(),
  tags: z.string(),
  /** The names of the pieces of a git pack. */
  pieces: z.array(z.string()),
});
export type Parcel = z.infer<typeof Parcel>;

export const Upload = z.object({ format: z.literal(1), parcels: z.array(Parcel) });
export type Upload = z.infer<typeof Upload>;
