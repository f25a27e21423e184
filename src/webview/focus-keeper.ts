/**
 * After the palette or a change of tab, the editor gives the focus back to the page but not to its field, and keys would
 * go nowhere. The result puts the focus somewhere; with `later`, only once the user comes to the page.
 */
export function keepFocus(): (control: HTMLElement, later?: boolean) => void {
  let last: HTMLElement | undefined;
  let isClick = false;
  document.addEventListener('focusin', ({ target }) => (last = target as HTMLElement));
  // A click that brings the focus to the page chooses its own place.
  document.addEventListener('pointerdown', () => (isClick = true));
  for (const type of ['pointerup', 'pointercancel', 'blur']) window.addEventListener(type, () => (isClick = false));
  window.addEventListener('focus', () => {
    if (!isClick && document.activeElement === document.body) last?.focus({ preventScroll: true });
  });
  return (control, later) => {
    last = control;
    if (!later) control.focus();
  };
}
