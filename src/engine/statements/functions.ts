import { SqlError } from '../../core/errors.js';
import { hasDeclaredLength, MAX_VALUE_BYTES, spellType, type TypeName } from '../../core/types.js';
import { isConditional } from '../../sql/analyze/expressions/conditionals.js';
import type { StatementOf } from '../../sql/parse/statement-tree.js';
import { FUNCTIONS } from '../functions/index.js';
import type { AdminContext } from './context.js';

/** What `ins_functions` can show. */
const MAX_SOURCE_BYTES = MAX_VALUE_BYTES;
const LUA_NAME = /^[a-z_]\w{0,63}$/;
const UNRETURNABLE_TYPES: ReadonlySet<TypeName> = new Set(['DECIMAL', 'JSON', 'GEOMETRY', 'BLOB']);

export async function createFunction(
  statement: StatementOf<'createFunction'>,
  { functions, permissions }: AdminContext,
): Promise<void> {
  const { source, returns, orReplace, ifNotExists } = statement;
  const { name, span } = statement.function;
  permissions.requireRoot('create functions');
  if (!LUA_NAME.test(name)) {
    const message = 'the name of a function has up to 64 small letters, digits and _, and no digit first';
    throw new SqlError('invalidName', message, span.start);
  }
  if ([...FUNCTIONS.names(), 'cols'].includes(name) || isConditional(name)) {
    throw new SqlError('functionExists', `${name.toUpperCase()} is built in: choose another name`, span.start);
  }
  const hasWrongLength = hasDeclaredLength(returns) && (returns.length < 1 || returns.length > MAX_VALUE_BYTES);
  if (UNRETURNABLE_TYPES.has(returns.name) || hasWrongLength) {
    throw new SqlError('wrongValueType', `a Lua function cannot return a ${spellType(returns)}`);
  }
  if (Buffer.byteLength(source) > MAX_SOURCE_BYTES) {
    throw new SqlError('valueTooLong', `a source has at most ${MAX_SOURCE_BYTES} bytes`);
  }

  await functions.check({ name, source, returns });
  await functions.change(name, (stored) => {
    if (stored && ifNotExists) return stored;
    if (stored && !orReplace) {
      throw new SqlError('functionExists', `function \`${name}\` exists: use CREATE OR REPLACE`, span.start);
    }
    return { name, language: 'lua', source, returns, createdAt: Date.now(), version: stored ? stored.version + 1 : 0 };
  });
}

export async function dropFunction(
  statement: StatementOf<'dropFunction'>,
  { functions, permissions }: AdminContext,
): Promise<void> {
  const { name, span } = statement.function;
  permissions.requireRoot('drop functions');
  await functions.change(name, (stored) => {
    if (stored || statement.ifExists) return undefined;
    throw new SqlError('functionNotFound', `there is no stored function \`${name}\``, span.start);
  });
}
