/** For what may fail at any moment to no harm, such as a look at a process that can end. */
export function quietly<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}
