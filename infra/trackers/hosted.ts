import type { Project, Watch } from "../../schemas/daemon.ts";
import { placeOf } from "../git/remote.ts";
import { digest } from "../system/files.ts";
import type { Forge } from "./forge.ts";

/** A repository that nobody has a clone of here. Its id is the one that a clone would have on a cluster. */
export async function hostedProject(
  forge: Forge,
  name: string,
  { forgeSite: site, author }: Pick<Watch, "forgeSite" | "author">,
): Promise<Project> {
  const { repo, defaultBranch: base, cloneUrl: url } = await forge.repository(name);
  return {
    repository: { id: digest(placeOf({ url }) ?? url), path: repo, host: "", remote: url, dir: "", author },
    destination: { site, repo, base, headRepo: repo, pushUrl: url, fetchUrl: url },
  };
}
