type Place = "localStorage" | "sessionStorage";

// A browser that is set to keep no site data throws on any use of its storage. The page then works without it.

export function recall(place: Place, key: string): string | undefined {
  try {
    return window[place].getItem(`waggle.${key}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function save(place: Place, key: string, value: string | undefined): void {
  try {
    if (value) window[place].setItem(`waggle.${key}`, value);
    else window[place].removeItem(`waggle.${key}`);
  } catch {}
}
