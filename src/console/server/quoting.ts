import { RESERVED_WORDS } from '../../sql/parse/reserved-words.js';

/** A name as it must be written in SQL: in backticks only where it needs them. */
export function spellName(name: string): string {
  const isPlain = /^[a-z_][a-z0-9_]*$/.test(name) && !RESERVED_WORDS.has(name.toUpperCase());
  return isPlain ? name : `\`${name.replaceAll('`', '``')}\``;
}

/** The name that a word of SQL stands for. */
export function readName(word: string): string {
  return word.startsWith('`') ? word.slice(1, -1).replaceAll('``', '`') : word.toLowerCase();
}

export function spellText(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}

/** Matches one name, bare or in backticks. */
export const NAME = /`(?:[^`]|``)+`|[\p{L}_][\p{L}\d_]*/u.source;
