/** Puts the focus at the start of the page's content. */
export function focusPage(): void {
  document.querySelector("main")?.focus({ preventScroll: true });
}

/** For when what had the focus may have been removed. */
export function rescueFocus(): void {
  if (document.activeElement === document.body) focusPage();
}
