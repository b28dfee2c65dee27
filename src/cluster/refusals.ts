import { ErrorCode, SqlError } from '../core/errors.js';
import { parseStatement } from '../sql/parse/statement.js';

const NEEDS_THE_STORE = "needs Tidegate's embedded store, and this gateway forwards to a TDengine cluster";
const CREATES_FUNCTION = /^\s*create\s+(?:\w+\s+){0,3}function\b/i;
const IN_LUA = /\blanguage\s+['"]lua['"][\s;]*$/i;
/** A longer statement is data, which the cluster's own message serves. */
const MAX_EXPLAINED_BYTES = 16 * 1024;

/** TDengine would take the Lua source for the path of a library on the adapter's machine. */
export function refuseLua(statement: Buffer): void {
  if (CREATES_FUNCTION.test(statement.toString('latin1', 0, 256)) && IN_LUA.test(statement.toString('latin1'))) {
    throw new SqlError('notSupported', `a Lua function ${NEEDS_THE_STORE}`);
  }
}

/** Adds the reason to a syntax error in a statement that the embedded store would have read. */
export async function explained(error: unknown, statement: Buffer): Promise<unknown> {
  const isSyntaxError = error instanceof SqlError && error.code === ErrorCode.syntax;
  if (!isSyntaxError || !error.message.startsWith('syntax error near')) return error;
  if (statement.length > MAX_EXPLAINED_BYTES || !(await parses(statement.toString()))) return error;
  return new SqlError(error.code, `${error.message}: SQL beyond TDengine's ${NEEDS_THE_STORE}`);
}

async function parses(statement: string): Promise<boolean> {
  try {
    await parseStatement(statement);
    return true;
  } catch {
    return false;
  }
}
