import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { recall, save } from "../data/saved.ts";
import { Icon } from "../ui/icon.tsx";

const NEXT: Record<string, string> = { system: "light", light: "dark", dark: "system" };

export function restoreTheme(): void {
  document.documentElement.dataset.theme = recall("localStorage", "theme") ?? "system";
}

export function ThemeButton(): VNode {
  const { dataset } = document.documentElement;
  const [theme, setTheme] = useState(dataset.theme ?? "system");
  function change(): void {
    dataset.theme = NEXT[theme] ?? "system";
    save("localStorage", "theme", dataset.theme);
    setTheme(dataset.theme);
  }
  return (
    <button type="button" class="side-item" onClick={change}>
      <Icon name="theme" />
      <span class="side-label">Theme: {theme}</span>
    </button>
  );
}
