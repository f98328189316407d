import { recall, save } from "./saved.ts";
import { Store } from "./store.ts";

export const token = new Store<string | undefined>(undefined);
/** The last token was refused. */
export const wasRefused = new Store(false);

type Note = { type: "ask" } | { type: "offer"; token: string } | { type: "sign-out" };

let tabs: BroadcastChannel | undefined;
const tell = (note: Note): void => tabs?.postMessage(note);

/** The token lasts as long as a tab does. A new tab gets it from the open ones, so it is never stored for good. */
export function keepToken(): void {
  token.set(recall("sessionStorage", "token"));
  token.subscribe(() => save("sessionStorage", "token", token.value));
  tabs = new BroadcastChannel("waggle");
  tabs.onmessage = ({ data }: MessageEvent<Note>) => {
    if (data.type === "sign-out") token.set(undefined);
    else if (data.type === "offer") token.set(token.value ?? data.token);
    else if (token.value) tell({ type: "offer", token: token.value });
  };
  takeFromAddress();
  addEventListener("hashchange", takeFromAddress);
  if (!token.value) tell({ type: "ask" });
}

/** Takes a token, or the whole link that holds one. */
export function signIn(given: string): void {
  const text = given.trim().replace(/^(https?:\/\/\S*)?#token=/, "");
  // A header cannot hold anything else, and no token does.
  const isPossible = /^[!-~]+$/.test(text);
  wasRefused.set(!isPossible);
  if (isPossible) token.set(text);
}

export function signOut(): void {
  wasRefused.set(false);
  token.set(undefined);
  tell({ type: "sign-out" });
}

export function dropRefused(refused: string | undefined): void {
  if (token.value !== refused) return;
  wasRefused.set(true);
  token.set(undefined);
}

function takeFromAddress(): void {
  if (!location.hash.startsWith("#token=")) return;
  const { hash } = location;
  history.replaceState(null, "", "#/");
  signIn(hash);
}
