import { type DataType, DOUBLE } from '../../core/types.js';
import type { ScalarFunction } from '../functions/definition.js';
import { ANY, always, anyNumberOf, fixed, parameter, TEXT } from '../functions/parameters.js';
import { scalar } from '../functions/scalar-row.js';
import { luaCall } from './calls.js';

/** A function that CREATE FUNCTION stored. It is plain data, and part of the stored format. */
export interface StoredFunction {
  readonly name: string;
  readonly language: 'lua';
  readonly source: string;
  readonly returns: DataType;
  /** In milliseconds since 1970. */
  readonly createdAt: number;
  /** Counts the times that it was replaced. */
  readonly version: number;
}

const VALUES = anyNumberOf(parameter('value', ANY));

export const LUA_FUNCTIONS = {
  eval: scalar({
    summary: 'The number that a Lua script leaves in `_ret`. It finds the values in `arg[1]`, `arg[2]` and so on.',
    isExtension: true,
    runsUserCode: true,
    takes: [fixed('script', TEXT), VALUES],
    returns: always(DOUBLE),
    sql: ([script, ...values], call) => luaCall({ source: String(script.constant?.value ?? '') }, values, call),
  }),
};

export function sqlFunctionOf({ name, source, returns }: StoredFunction): ScalarFunction {
  return {
    kind: 'scalar',
    name,
    summary: 'A stored Lua function.',
    runsUserCode: true,
    takes: [VALUES],
    returns: always(returns),
    sql: (values, call) => luaCall({ name, source }, values, call),
  };
}
