import { DEFAULT_TTL_SECONDS } from "../../schemas/choices.ts";
import type { Joining, Member } from "../../schemas/member.ts";
import { isName } from "../../schemas/message.ts";
import { tokenOf } from "./layout.ts";
import type { Table } from "./table.ts";

/** Who is on which channel. The NATS client has no expiry for single keys, so it is judged on reading. */
export class Members {
  constructor(private readonly table: Table<Member>) {}

  /** Joining again renews the membership, and takes back a `done`. */
  join(channel: string, name: string, { capabilities, ttlSeconds }: Joining = {}): Promise<Member> {
    return this.#change(channel, name, (member) => ({
      ...member,
      capabilities: capabilities ?? member.capabilities,
      done: false,
      expiresAt: expiryOf(ttlSeconds),
    }));
  }

  /** Someone who is not a member becomes one, so that the others can see it. */
  markDone(channel: string, name: string): Promise<Member> {
    return this.#change(channel, name, (member) => ({ ...member, done: true }));
  }

  /** The current members of one channel or of all, in the order of joining. */
  async list(channel?: string): Promise<Member[]> {
    const members = await this.table.values(channel === undefined ? ">" : `${tokenOf(channel)}.*`);
    return members
      .filter((member) => isCurrent(member) && isOf(member, channel))
      .sort((a, b) => a.joinedAt.localeCompare(b.joinedAt));
  }

  async remove(channel: string): Promise<void> {
    await this.table.delete(`${tokenOf(channel)}.*`);
  }

  #change(channel: string, name: string, change: (member: Member) => Member): Promise<Member> {
    return this.table.update(`${tokenOf(channel)}.${tokenOf(name)}`, (stored) =>
      change(stored && isCurrent(stored) && isOf(stored, channel, name) ? stored : newMember(channel, name)),
    );
  }
}

function newMember(channel: string, name: string): Member {
  const joinedAt = new Date().toISOString();
  return { format: 1, channel, name, capabilities: "", done: false, joinedAt, expiresAt: expiryOf() };
}

function expiryOf(ttlSeconds = DEFAULT_TTL_SECONDS): string {
  return new Date(Date.now() + ttlSeconds * 1000).toISOString();
}

function isCurrent({ expiresAt }: Member): boolean {
  return Date.parse(expiresAt) > Date.now();
}

/** Another program may have written it, with any names and under any key. */
function isOf(member: Member, channel = member.channel, name = member.name): boolean {
  return member.channel === channel && member.name === name && isName(channel) && isName(name);
}
