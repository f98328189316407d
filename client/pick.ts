import { Missing, Refusal } from "../schemas/failure.ts";
import { listSome } from "../schemas/text.ts";

/** The one that has this id, or else the only one whose id starts so. `missing` is the refusal if there is none. */
export function pick<T extends { id: string }>(all: T[], prefix: string, missing: string): T {
  const exact = all.filter(({ id }) => id === prefix);
  const [found, ...others] = exact.length ? exact : all.filter(({ id }) => prefix && id.startsWith(prefix));
  if (!found) throw new Missing(missing);
  const ids = [found, ...others].map(({ id }) => id);
  if (others.length) throw new Refusal(`"${prefix}" could be ${listSome(ids, 5)}. Type more of it.`);
  return found;
}
