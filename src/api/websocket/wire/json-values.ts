import { LosslessNumber, parse, stringify } from 'lossless-json';
import type { TypeName } from '../../../core/types.js';
import { malformed } from './byte-reader.js';

/** A value that a text message binds, with every digit of a number. */
export interface JsonValue {
  readonly text: string | null;
  /** What it is taken for where no column says. */
  readonly type: TypeName;
}

const SHORT_INTEGER = /^-?\d{1,19}$/;

export function tagsIn(message: string): JsonValue[] {
  return listOf(argumentOf(message, 'tags'), 'tags').map(jsonValueOf);
}

export function columnsIn(message: string): JsonValue[][] {
  const columns = listOf(argumentOf(message, 'columns'), 'columns');
  return columns.map((column) => listOf(column, 'each of the columns').map(jsonValueOf));
}

function jsonValueOf(value: unknown): JsonValue {
  if (value === null || typeof value === 'string') return { text: value, type: 'VARCHAR' };
  if (typeof value === 'boolean') return { text: String(value), type: 'BOOL' };
  if (!(value instanceof LosslessNumber)) return { text: stringify(value) ?? null, type: 'VARCHAR' };
  return { text: value.value, type: SHORT_INTEGER.test(value.value) ? 'BIGINT' : 'DOUBLE' };
}

function argumentOf(message: string, name: string): unknown {
  try {
    return (parse(message) as { args?: Record<string, unknown> }).args?.[name];
  } catch {
    throw malformed(`the ${name} cannot be read: they repeat a key or are nested too deeply`);
  }
}

function listOf(value: unknown, noun: string): unknown[] {
  if (!Array.isArray(value)) throw malformed(`${noun} must be a list`);
  return value;
}
