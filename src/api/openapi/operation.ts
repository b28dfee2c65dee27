/** JSON Schema, as OpenAPI 3.1 has it. */
export type Schema = Readonly<Record<string, unknown>>;

export interface Parameter {
  readonly description: string;
  readonly schema?: Schema;
  /** Of the query's parameters; those in the path always are. */
  readonly isRequired?: boolean;
  readonly example?: string | number;
}

export interface Content {
  readonly type: string;
  readonly schema: Schema;
  readonly example?: unknown;
}

export interface Answer {
  readonly description: string;
  readonly content?: Content;
}

/** One method of one route. A test sends each with its examples, in order, and holds the answer to `answers`. */
export interface Operation {
  /** As Hono has it, such as `POST /rest/sql/:database`. */
  readonly route: string;
  readonly summary: string;
  readonly description?: string;
  /** It asks for no Authorization header. */
  readonly isOpen?: boolean;
  /** Those that the route names are in its path, and the rest in its query. */
  readonly parameters?: Readonly<Record<string, Parameter>>;
  readonly body?: Content;
  /** By status, or `default` for any other. The lowest is that of success. */
  readonly answers: Readonly<Record<string, Answer>>;
}

/** A section of the description. */
export interface Protocol {
  readonly name: string;
  readonly description: string;
  readonly operations: readonly Operation[];
}

export const STRING: Schema = { type: 'string' };
export const INTEGER: Schema = { type: 'integer' };
export const BOOLEAN: Schema = { type: 'boolean' };

export function arrayOf(items: Schema): Schema {
  return { type: 'array', items };
}

/** An object with these members and no others. */
export function objectOf(
  required: Readonly<Record<string, Schema>>,
  optional: Readonly<Record<string, Schema>> = {},
): Schema {
  const properties = { ...required, ...optional };
  return { type: 'object', properties, required: Object.keys(required), additionalProperties: false };
}

export function json(schema: Schema, example?: unknown): Content {
  return { type: 'application/json', schema, example };
}

export function text(example?: string, type = 'text/plain'): Content {
  return { type, schema: STRING, example };
}
