/** A statement, and where it is in the editor. */
export interface Statement {
  readonly sql: string;
  readonly from: number;
  readonly to: number;
}

const COMMENT = /--[^\n]*|\/\*(?!\+)[\s\S]*?(?:\*\/|$)/.source;
const QUOTED = /'(?:[^'\\]|\\[\s\S])*'?|"(?:[^"\\]|\\[\s\S])*"?|`[^`]*`?|\/\*\+[\s\S]*?\*\//.source;
const TOKEN = new RegExp(`(?<comment>${COMMENT})|${QUOTED}|\\w+|\\S`, 'g');
const PLACE = / \(line (\d+), column (\d+)\)$/;

/** Splits at the semicolons outside quotes and comments. A statement starts and ends with a token. */
export function splitStatements(text: string, offset = 0): Statement[] {
  const statements: Statement[] = [];
  let start: number | undefined;
  let end = 0;
  const finish = (): void => {
    if (start !== undefined) statements.push({ sql: text.slice(start, end), from: offset + start, to: offset + end });
    start = undefined;
  };
  for (const token of text.matchAll(TOKEN)) {
    if (token[0] === ';') finish();
    else if (token.groups?.comment === undefined) {
      start ??= token.index;
      end = token.index + token[0].length;
    }
  }
  finish();
  return statements;
}

/** The statement that the cursor is in or, between two, the one before it. */
export function statementAt(text: string, position: number): Statement | undefined {
  const statements = splitStatements(text);
  return statements.findLast(({ from }) => from <= position) ?? statements[0];
}

/** The server counts lines from the start of the statement, so next to the editor's numbers they would mislead. */
export function withoutPlace(message: string): string {
  return message.replace(PLACE, '');
}

/** Where in a statement the server's message points. Its columns count characters, not UTF-16 units. */
export function offsetOfFault(sql: string, message: string): number | undefined {
  const place = PLACE.exec(message);
  if (place !== null) {
    const lines = sql.split('\n').slice(0, Number(place[1]));
    const before = [...(lines.pop() ?? '')].slice(0, Number(place[2]) - 1).join('');
    return [...lines, before].join('\n').length;
  }
  // A TDengine cluster quotes the rest of the statement, in lower case.
  const rest = /near ["'](.+)["']/s.exec(message)?.[1];
  const found = rest === undefined ? -1 : sql.toLowerCase().lastIndexOf(rest.toLowerCase());
  return found < 0 ? undefined : found;
}

export function lengthOfTokenAt(sql: string, offset: number): number {
  return sql.slice(offset).match(TOKEN)?.[0].length ?? 0;
}
