import { type Signal, signal } from '@preact/signals';

type Shelf = 'localStorage' | 'sessionStorage';

/** A signal that outlives a reload. Where the browser refuses storage, it is an ordinary one. */
export function stored<T>(name: string, initial: T, shelf: Shelf = 'localStorage'): Signal<T> {
  const key = `tidegate.${name}`;
  const state = signal<T>(attempt(() => JSON.parse(window[shelf].getItem(key) ?? 'null')) ?? initial);
  state.subscribe((value) => attempt(() => window[shelf].setItem(key, JSON.stringify(value ?? null))));
  return state;
}

function attempt<T>(useStorage: () => T): T | undefined {
  try {
    return useStorage();
  } catch {
    return undefined;
  }
}
