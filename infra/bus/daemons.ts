import type { Daemon } from "../../schemas/daemon.ts";
import { Lost } from "../../schemas/failure.ts";
import type { Table } from "./table.ts";

export class Daemons {
  constructor(private readonly table: Table<Daemon>) {}

  get(id: string): Promise<Daemon | undefined> {
    return this.table.get(keyOf(id));
  }

  /** The stopped ones too. */
  list(): Promise<Daemon[]> {
    return this.table.values(keyOf("*"));
  }

  async running(): Promise<Daemon[]> {
    return (await this.list()).filter(({ status }) => status === "running");
  }

  save(id: string, make: (before: Daemon | undefined) => Daemon): Promise<Daemon> {
    return this.table.update(keyOf(id), make);
  }

  /** Changes some fields, and keeps what others write meanwhile. */
  change(id: string, changeOf: (daemon: Daemon) => Partial<Daemon>): Promise<Daemon> {
    return this.save(id, (daemon) => {
      if (!daemon) throw new Lost(id);
      return { ...daemon, ...changeOf(daemon) };
    });
  }
}

function keyOf(id: string): string {
  return `daemon.${id}`;
}
