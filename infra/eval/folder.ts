import { randomBytes } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as z from "zod";
import { Refusal } from "../../schemas/failure.ts";
import { isAbandoned, scratchName } from "../system/files.ts";
import { type Home, makeHome } from "../system/home.ts";

/** One eval's repositories and results. They are no cache: what is here has been paid for. */
export class EvalFolder {
  /** Part of every run's id, so that an eval whose folder was removed adopts none of its old runs. */
  readonly salt: string;

  private constructor(readonly path: string) {
    this.salt = this.read("salt", z.string()) ?? this.write("salt", randomBytes(12).toString("hex"));
  }

  /** Only one command at a time has it open. */
  static async use<T>(home: Home, name: string, work: (folder: EvalFolder) => Promise<T>): Promise<T> {
    if (!/^\w[\w.-]{0,63}$/.test(name))
      throw new Refusal(`An eval's name has up to 64 letters, digits, dots, - and _, unlike "${name}".`);
    makeHome(home);
    const path = join(home.root, "evals", name);
    const [users, mine] = [join(path, "users"), scratchName()];
    mkdirSync(users, { recursive: true, mode: 0o700 });
    writeFileSync(join(users, mine), "");
    try {
      if (readdirSync(users).some((user) => user !== mine && !isAbandoned(user)))
        throw new Refusal(
          `The eval "${name}" is under way in another command. Wait for that, or choose another --name.`,
        );
      return await work(new EvalFolder(path));
    } finally {
      rmSync(join(users, mine), { force: true });
    }
  }

  /** A record that a power cut has damaged counts as missing. */
  read<T>(name: string, schema: z.ZodType<T>): T | undefined {
    const file = join(this.path, `${name}.json`);
    try {
      return existsSync(file) ? schema.parse(JSON.parse(readFileSync(file, "utf8"))) : undefined;
    } catch (error) {
      if (error instanceof SyntaxError) return undefined;
      throw error;
    }
  }

  write<T>(name: string, record: T): T {
    const file = join(this.path, `${name}.json`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(`${file}.draft`, JSON.stringify(record), { flush: true });
    renameSync(`${file}.draft`, file);
    return record;
  }
}
