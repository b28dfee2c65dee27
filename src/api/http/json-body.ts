import { isUtf8 } from 'node:buffer';
import { LosslessNumber, parse } from 'lossless-json';
import { Refusal } from './refusal.js';

/** The members of a JSON object that a client sent. A member that is `null` counts as left out. */
export class Members {
  readonly #members: Readonly<Record<string, unknown>>;
  readonly #path: string;

  /** `path` is what a refusal puts before a member's name, such as `bit.`. */
  constructor(value: unknown, what: string, path = '') {
    const isObject = typeof value === 'object' && value !== null && Object.getPrototypeOf(value) === Object.prototype;
    if (!isObject) throw malformed(`${what} must be a JSON object`);
    this.#members = value as Record<string, unknown>;
    this.#path = path;
  }

  /** Numbers keep their digits, as `LosslessNumber`s, unless `read` is another parser. */
  static parse(body: Buffer, read: (text: string) => unknown = parseKeepingDigits): Members {
    if (!isUtf8(body)) throw malformed('the body is not UTF-8');
    let value: unknown;
    try {
      value = read(body.toString().replace(/^\uFEFF/, ''));
    } catch (error) {
      throw malformed(`the body is not JSON: ${(error as Error).message}`);
    }
    return new Members(value, 'the body');
  }

  names(): string[] {
    return Object.keys(this.#members);
  }

  text(name: string): string {
    return this.optionalText(name) ?? this.refuse(name, 'is missing');
  }

  optionalText(name: string): string | undefined {
    const value = this.#get(name);
    if (value === undefined || typeof value === 'string') return value;
    return this.refuse(name, 'must be a string');
  }

  isEmptyText(name: string): boolean {
    return this.#get(name) === '';
  }

  flag(name: string): boolean {
    const value = this.#get(name) ?? false;
    return typeof value === 'boolean' ? value : this.refuse(name, 'must be true or false');
  }

  optionalInteger(name: string): bigint | undefined {
    const scalar = this.optionalScalar(name);
    if (scalar === undefined) return undefined;
    const isInteger = scalar.kind === 'number' && /^-?\d{1,19}$/.test(scalar.text);
    return isInteger ? BigInt(scalar.text) : this.refuse(name, 'must be a whole number');
  }

  /** A string, or a number as it was written. */
  optionalScalar(name: string): { readonly kind: 'number' | 'string'; readonly text: string } | undefined {
    const value = this.#get(name);
    if (value === undefined) return undefined;
    if (value instanceof LosslessNumber || typeof value === 'number') return { kind: 'number', text: String(value) };
    return typeof value === 'string'
      ? { kind: 'string', text: value }
      : this.refuse(name, 'must be a number or a string');
  }

  /** One that is left out is empty. */
  object(name: string): Members {
    return new Members(this.#get(name) ?? {}, this.#path + name, `${this.#path}${name}.`);
  }

  objects(name: string): Members[] {
    const items = this.#get(name) ?? [];
    if (!Array.isArray(items)) return this.refuse(name, 'must be an array');
    return items.map((item, index) => new Members(item, `${name}[${index}]`, `${this.#path}${name}[${index}].`));
  }

  refuse(name: string, reason: string): never {
    throw malformed(`${this.#path}${name} ${reason}`);
  }

  #get(name: string): unknown {
    return Object.hasOwn(this.#members, name) ? (this.#members[name] ?? undefined) : undefined;
  }
}

export function malformed(reason: string): Refusal {
  return new Refusal(400, 'badRequest', reason);
}

function parseKeepingDigits(text: string): unknown {
  // lossless-json would drop a member of this name in silence.
  JSON.parse(text, (name, value) => {
    if (name === '__proto__') throw new Error('no member may be called __proto__');
    return value;
  });
  return parse(text);
}
