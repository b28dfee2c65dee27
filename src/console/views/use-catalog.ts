import { useEffect, useState } from 'preact/hooks';
import { catalogVersion } from '../state/catalog.js';

export interface Loaded<T> {
  readonly value?: T;
  readonly problem?: string;
}

/** Reads from the catalog, and again when it or the inputs change. The old value stays until the new one is there. */
export function useCatalog<T>(read: () => Promise<T>, inputs: readonly unknown[] = []): Loaded<T> {
  const [loaded, setLoaded] = useState<Loaded<T>>({});
  useEffect(() => {
    let isWanted = true;
    read().then(
      (value) => isWanted && setLoaded({ value }),
      (error: Error) => isWanted && setLoaded({ problem: error.message }),
    );
    return () => {
      isWanted = false;
    };
  }, [catalogVersion.value, ...inputs]);
  return loaded;
}
