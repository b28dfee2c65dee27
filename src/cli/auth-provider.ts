import { pathToFileURL } from 'node:url';
import type { AuthorizationProvider } from '../api/nsdb/authorization.js';
import { SettingsError } from '../config/settings.js';

/** Loads the module that `nsdbAuthProvider` names. */
export async function loadAuthProvider(file: string | undefined): Promise<AuthorizationProvider | undefined> {
  if (file === undefined) return undefined;
  const module = await import(pathToFileURL(file).href).catch((error: Error) => {
    throw new SettingsError(`cannot load nsdbAuthProvider ${file}: ${error.message}`);
  });
  if (typeof module.default === 'function') return module.default;
  throw new SettingsError(`the default export of nsdbAuthProvider ${file} must be a function`);
}
