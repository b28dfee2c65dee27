import { SqlError } from '../core/errors.js';

/** In bytes of UTF-8. */
export const MAX_NAME_BYTES = { database: 64, table: 192, view: 192, index: 192, column: 64, tag: 64 } as const;

export type NameKind = keyof typeof MAX_NAME_BYTES;

/** Refuses a name that TDengine would not give to a thing of that kind. */
export function checkName(kind: NameKind, name: string, offset?: number): void {
  const refuse = (reason: string): SqlError => new SqlError('invalidName', reason, offset);
  const bytes = Buffer.byteLength(name);
  if (bytes === 0) throw refuse(`a ${kind} name cannot be empty`);
  if (bytes > MAX_NAME_BYTES[kind]) {
    throw refuse(`a ${kind} name has at most ${MAX_NAME_BYTES[kind]} bytes, and this one has ${bytes}`);
  }
  if (name.includes('\0')) throw refuse(`a ${kind} name cannot contain a NUL character`);
  const mayHaveDots = kind === 'column' || kind === 'tag';
  if (!mayHaveDots && name.includes('.')) throw refuse(`a ${kind} name cannot contain a dot, as \`${name}\` does`);
}

/** The name as a statement spells it, whatever its characters. */
export function quoteName(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

/** The text as a statement spells it, whatever its characters. */
export function quoteString(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}
