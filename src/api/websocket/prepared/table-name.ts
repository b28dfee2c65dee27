import { SqlError } from '../../../core/errors.js';
import { checkName, MAX_NAME_BYTES } from '../../../sql/names.js';
import { lowerAscii } from '../../../sql/syntax/tokens.js';

export interface TableName {
  readonly database: string | undefined;
  readonly name: string;
}

const PART = '`(?:[^`]|``)*`|[^`.]+';
const BOUND_NAME = new RegExp(`^(?:(${PART})\\.)?(${PART})$`);
/** Most names are spelled as they are stored. */
const PLAIN_NAME = new RegExp(`^[a-z\\d_]{1,${MAX_NAME_BYTES.table}}$`);
/** Above any name that `checkName` accepts, with its database and quotes. */
const MAX_SPELLING = 1024;

/** A name bound to a placeholder: `d1`, `power.d1` or `` `D-1` ``. As in SQL, only backticks keep capitals. */
export function parseBoundName(spelling: string): TableName {
  if (PLAIN_NAME.test(spelling)) return { database: undefined, name: spelling };
  const parts = spelling.length <= MAX_SPELLING ? BOUND_NAME.exec(spelling) : null;
  if (parts === null) throw new SqlError('invalidName', `${JSON.stringify(spelling.slice(0, 200))} is no table's name`);
  const name = unquoted(parts[2]);
  checkName('table', name);
  return { database: parts[1] === undefined ? undefined : unquoted(parts[1]), name };
}

function unquoted(part: string): string {
  return part.startsWith('`') ? part.slice(1, -1).replaceAll('``', '`') : lowerAscii(part);
}
