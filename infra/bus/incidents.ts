import { Lost } from "../../schemas/failure.ts";
import type { Incident } from "../../schemas/incident.ts";
import { digest } from "../system/files.ts";
import type { Table } from "./table.ts";

export class Incidents {
  constructor(private readonly table: Table<Incident>) {}

  get(id: string): Promise<Incident | undefined> {
    return this.table.get(keyOf(id));
  }

  list(): Promise<Incident[]> {
    return this.table.values(keyOf("*"));
  }

  /** Returns the one that has this id already, if there is one. */
  open(incident: Incident): Promise<Incident> {
    return this.table.update(keyOf(incident.id), (known) => known ?? incident);
  }

  /** Changes some fields, and keeps what others write meanwhile. */
  change(id: string, changeOf: (incident: Incident) => Partial<Incident>): Promise<Incident> {
    return this.table.update(keyOf(id), (incident) => {
      if (!incident) throw new Lost(id);
      return { ...incident, ...changeOf(incident) };
    });
  }
}

export function incidentId(repo: string, key: string): string {
  return `inc-${digest(repo, key).slice(0, 10)}`;
}

/** The folder of an incident's files. It is no run's, so it stays when runs are deleted. */
export function incidentFolder(id: string): string {
  return `_incidents/${id}`;
}

function keyOf(id: string): string {
  return `incident.${id}`;
}
