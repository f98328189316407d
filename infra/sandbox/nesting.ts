import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../system/home.ts";
import type { Confinement, Sandbox } from "./sandbox.ts";

/**
 * Enough to give the sandbox's ids to a user namespace within it, and no more. CAP_SYS_ADMIN could make a read-only
 * folder writable. The builder has that only in its own namespace, where the kernel locks the mounts that it inherits.
 */
const CAPABILITIES = ["CAP_SETUID", "CAP_SETGID", "CAP_SETFCAP"];

/** What bubblewrap is told, after all else, for a sandbox in which an image builder confines its own commands. */
export function nestingArguments({ scratch, env }: Confinement): string[] {
  const passwd = join(scratch, "nested-passwd");
  writeFileSync(passwd, `root:x:0:0::${env.HOME ?? "/"}:/bin/bash\n`);
  return [
    ...["--info-fd", "8", "--userns-block-fd", "9"],
    ...CAPABILITIES.flatMap((name) => ["--cap-add", name]),
    ...["--ro-bind", passwd, "/etc/passwd", "--dir", "/sys", "--symlink", "/tmp", "/var/tmp"],
  ];
}

/** The same sandbox, with the other end of those two descriptors. Without it, one that nests does not start. */
export function nestable(sandbox: Sandbox): Sandbox {
  return {
    ...sandbox,
    async wrap(command, confinement) {
      const wrapped = await sandbox.wrap(command, confinement);
      if (!confinement.nests || sandbox.kind !== "bubblewrap") return wrapped;
      // This runs on the host, where nothing of the sandbox's own PATH may be trusted.
      const script = ["/bin/bash", "--norc", packagePath("infra/sandbox/map-ids.sh"), confinement.scratch];
      return ["/usr/bin/env", "PATH=/usr/local/bin:/usr/bin:/bin", ...script, ...wrapped];
    },
  };
}
