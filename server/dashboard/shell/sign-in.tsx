import type { ComponentChildren, VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { useStore } from "../data/store.ts";
import { signIn, wasRefused } from "../data/token.ts";
import { Button, submitting } from "../ui/form.tsx";
import { Problem } from "../ui/states.tsx";

export function SignIn(): VNode {
  const input = useRef<HTMLInputElement>(null);
  useEffect(() => {
    document.title = "Sign in · Waggle";
    input.current?.focus();
  }, []);
  return (
    <Gate>
      <form onSubmit={submitting((entries) => signIn(entries.text("token") ?? ""))}>
        <p class="muted">
          Open the link that <code>waggle serve</code> has printed, or enter its token or your <code>WAGGLE_TOKEN</code>
          .
        </p>
        {useStore(wasRefused) && (
          <Problem>The server does not take that token. Unless one is set, it makes a new one at each start.</Problem>
        )}
        <div class="field">
          <label for="token">Token</label>
          <input ref={input} id="token" name="token" type="password" autocomplete="current-password" required />
        </div>
        <Button kind="primary">Sign in</Button>
      </form>
    </Gate>
  );
}

export function Gate({ children }: { children: ComponentChildren }): VNode {
  return (
    <main class="gate">
      <div class="card">
        <h1 class="brand">
          <img src="favicon.svg" alt="" />
          Waggle
        </h1>
        {children}
      </div>
    </main>
  );
}
