import * as z from "zod";
import { TrackerError } from "../../../schemas/failure.ts";
import type { JiraApi } from "./api.ts";
import { Account } from "./issues.ts";

/** The other types are `customer`, for a service desk's portal, and `app`. */
export function isPerson(account: Account): boolean {
  return account?.accountType === "atlassian";
}

/**
 * Returns a test for whether an account is of the team. Only an administrator is told who may edit an issue, so
 * those count to whom it can be assigned. A token that is not told that either trusts nobody.
 */
export async function teamAmong(
  api: JiraApi,
  key: string,
  accounts: Account[],
): Promise<(account: Account) => boolean> {
  const team = new Set<string | undefined>();
  for (const accountId of new Set(accounts.filter(isPerson).flatMap((account) => account?.accountId ?? []))) {
    const path = `user/assignable/search?${new URLSearchParams({ issueKey: key, accountId })}`;
    const found = await api.get(path, z.array(Account)).catch((error) => {
      if (error instanceof TrackerError && error.kind === "denied") return [];
      throw error;
    });
    if (found.some((account) => account?.accountId === accountId)) team.add(accountId);
  }
  return (account) => team.has(account?.accountId);
}
