import { computed, signal } from '@preact/signals';
import { stored } from './stored.js';

export type Theme = 'light' | 'dark';

const prefersDark = matchMedia('(prefers-color-scheme: dark)');
const systemTheme = signal<Theme>(prefersDark.matches ? 'dark' : 'light');
prefersDark.addEventListener('change', ({ matches }) => {
  systemTheme.value = matches ? 'dark' : 'light';
});
const chosenTheme = stored<Theme | undefined>('theme', undefined);

export const theme = computed(() => chosenTheme.value ?? systemTheme.value);

/** Switching back to the system's theme follows the system again. */
export function switchTheme(): void {
  const next = theme.value === 'dark' ? 'light' : 'dark';
  chosenTheme.value = next === systemTheme.value ? undefined : next;
}

export const BROWSER_ZONE = Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC';

/** The zone of literals, of calendar windows and of what is shown. */
export const zone = stored('zone', BROWSER_ZONE);

export const resultView = stored<'Table' | 'Chart'>('view', 'Table', 'sessionStorage');
