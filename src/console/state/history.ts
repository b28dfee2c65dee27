import { computed } from '@preact/signals';
import { login } from './session.js';
import { stored } from './stored.js';

export interface HistoryEntry {
  readonly sql: string;
  readonly database: string | undefined;
  readonly ranAt: number;
}

const MAX_ENTRIES = 200;
/** With `MAX_ENTRIES`, keeps within the 5 MB that a browser stores for a site. */
const MAX_STATEMENT_LENGTH = 10_000;
const MAY_HOLD_PASSWORD = /\b(?:pass|password|identified)\b|\b(?:create|alter)\s+user\b/i;

const entriesByUser = stored<Record<string, readonly HistoryEntry[]>>('history', {});
const key = computed(() => `user ${login.value?.user}`);

/** Newest first. */
export const history = computed(() => entriesByUser.value[key.value] ?? []);

export function mayBeStored(sql: string): boolean {
  return sql.length <= MAX_STATEMENT_LENGTH && !MAY_HOLD_PASSWORD.test(sql);
}

export function remember(sql: string, database: string | undefined): void {
  if (!mayBeStored(sql)) return;
  const others = history.value.filter((entry) => entry.sql !== sql || entry.database !== database);
  replaceHistory([{ sql, database, ranAt: Date.now() }, ...others].slice(0, MAX_ENTRIES));
}

export function replaceHistory(entries: readonly HistoryEntry[]): void {
  entriesByUser.value = { ...entriesByUser.value, [key.value]: entries };
}
