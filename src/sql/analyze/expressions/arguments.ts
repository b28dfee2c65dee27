import { SqlError } from '../../../core/errors.js';
import { spellType } from '../../../core/types.js';
import type { Expr } from '../../plan/expr.js';
import { type FunctionSignature, isOptional, isRepeated, usageOf } from '../../plan/signature.js';

/** Holds a call's arguments to what its function `takes`. */
export function checkArguments(signature: FunctionSignature, args: readonly Expr[]): void {
  const { takes } = signature;
  const fewest = takes.filter((parameter) => !isOptional(parameter)).length;
  const most = takes.some(isRepeated) ? Number.POSITIVE_INFINITY : takes.length;
  if (args.length < fewest || args.length > most) {
    throw new SqlError('argumentCount', `${usageOf(signature)} does not take ${args.length} arguments`);
  }
  args.forEach((arg, index) => {
    const { name, accepts, constant } = takes[Math.min(index, takes.length - 1)];
    const misfit = (wanted: string): SqlError => {
      return new SqlError('argumentType', `in ${usageOf(signature)}, ${name} must be ${wanted}`);
    };
    if (!accepts.includes(arg.type)) throw misfit(`${accepts.description}, not a ${spellType(arg.type)}`);
    if (constant && arg.kind !== 'constant') throw misfit('a constant');
  });
}
