import { create } from 'zustand';

const KEY = 'didgets.theme';
const system = matchMedia('(prefers-color-scheme: dark)');

/** Admits the style sheets that the editor and the grid add. */
export const STYLE_NONCE = document.querySelector<HTMLElement>('meta[name=style-nonce]')!.nonce!;

export const useDark = create<boolean>(() => false);

function apply(): void {
  const theme = localStorage.getItem(KEY) ?? (system.matches ? 'dark' : 'light');
  document.documentElement.dataset.theme = theme;
  useDark.setState(theme === 'dark', true);
}

/** Choosing the system's own theme goes back to following the system. */
export function toggleTheme(): void {
  const dark = !useDark.getState();
  if (dark === system.matches) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, dark ? 'dark' : 'light');
  apply();
}

system.addEventListener('change', apply);
apply();
