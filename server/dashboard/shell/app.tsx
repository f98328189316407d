import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { messageOf } from "../../../schemas/failure.ts";
import { SESSION } from "../../http/routes.ts";
import { CanChange } from "../data/access.ts";
import { request } from "../data/call.ts";
import { useStore } from "../data/store.ts";
import { token } from "../data/token.ts";
import { Loading, Problem } from "../ui/states.tsx";
import { Shell } from "./shell.tsx";
import { Gate, SignIn } from "./sign-in.tsx";

const RETRY_MS = 3000;

export function App(): VNode {
  const given = useStore(token);
  return given ? <Session key={given} /> : <SignIn />;
}

/** Nothing is shown until the server has said what the token allows. */
function Session(): VNode {
  const [access, setAccess] = useState<string>();
  const [failure, setFailure] = useState<{ message: string }>();
  useEffect(() => {
    const ask = (): Promise<void> =>
      request(SESSION)
        .then(async (response) => setAccess((await response.json()).access))
        .catch((error) => setFailure({ message: messageOf(error) }));
    const timer = setTimeout(ask, failure ? RETRY_MS : 0);
    return () => clearTimeout(timer);
  }, [failure]);
  if (!access) return <Gate>{failure ? <Problem>{failure.message}</Problem> : <Loading />}</Gate>;
  return (
    <CanChange.Provider value={access === "full"}>
      <Shell />
    </CanChange.Provider>
  );
}
