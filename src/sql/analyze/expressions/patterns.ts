import { SqlError } from '../../../core/errors.js';
import { BOOL, isText, spellType, varchar } from '../../../core/types.js';
import { type Expr, type Operation, operation } from '../../plan/expr.js';
import type { Surroundings } from '../analysis.js';
import { castTo } from './common-type.js';
import { jsonAsText } from './json.js';

const LIMITS = { like: 'maxWildCardsLength', match: 'maxRegexStringLen' } as const;

export function patternTest(
  kind: 'like' | 'match',
  operand: Expr,
  pattern: Expr,
  surroundings: Surroundings,
): Operation {
  const name = kind.toUpperCase();
  const args = [jsonAsText(operand), pattern].map((arg) => (arg.type.name === 'NULL' ? castTo(arg, varchar(0)) : arg));
  const stray = args.find((arg) => !isText(arg.type));
  if (stray) throw new SqlError('invalidOperation', `${name} takes text, not a ${spellType(stray.type)}`);
  if (kind === 'match' && pattern.kind !== 'constant') {
    throw new SqlError('invalidOperation', 'MATCH takes a pattern in quotes, not a computed one');
  }
  const bytes = pattern.kind === 'constant' ? Buffer.byteLength(String(pattern.value ?? '')) : 0;
  const limit = surroundings[LIMITS[kind]];
  if (bytes > limit) {
    const message = `a pattern of ${name} has at most ${limit} bytes (the setting ${LIMITS[kind]}), and this one has ${bytes}`;
    throw new SqlError('invalidOperation', message);
  }
  return operation(kind, args, BOOL);
}
