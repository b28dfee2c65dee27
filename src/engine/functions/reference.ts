import { usageOf } from '../../sql/plan/signature.js';
import type { FunctionFamily, SqlFunction } from './definition.js';

/** The functions that are written with keywords rather than commas. */
const KEYWORD_FORMS: Readonly<Record<string, string>> = {
  'trim both': 'TRIM([BOTH] [affix] FROM text)',
  'trim leading': 'TRIM(LEADING [affix] FROM text)',
  'trim trailing': 'TRIM(TRAILING [affix] FROM text)',
  position: 'POSITION(part IN text)',
};

/** The tables of the function reference, in Markdown. */
export function functionTables(families: readonly FunctionFamily[]): string {
  const heading = ['| function | arguments | result |', '| --- | --- | --- |'];
  return families
    .map(({ title, functions }) => [`## ${title}`, '', ...heading, ...functions.map(rowOf), ''].join('\n'))
    .join('\n');
}

function rowOf(definition: SqlFunction): string {
  const { name, aliases = [], isExtension, summary, allowsOver } = definition;
  const usage = `\`${KEYWORD_FORMS[name] ?? usageOf(definition)}\`${isExtension ? ' †' : ''}`;
  const otherNames = aliases.length > 0 ? ` Also named ${aliases.join(', ').toUpperCase()}.` : '';
  const takesOver = allowsOver && definition.kind !== 'ranking';
  const extras = [definition.allowsDistinct && 'DISTINCT', takesOver && 'OVER'].filter(Boolean);
  const clauses = extras.length > 0 ? ` Takes ${extras.join(' and ')}.` : '';
  return `| ${usage} | ${argumentsOf(definition)} | ${summary}${otherNames}${clauses} |`;
}

/** Parameters of one kind are listed together. */
function argumentsOf({ takes }: SqlFunction): string {
  const namesByKind = new Map<string, Set<string>>();
  for (const { name, accepts, constant } of takes) {
    const kind = `${accepts.description}${constant ? ' (constant)' : ''}`;
    namesByKind.set(kind, (namesByKind.get(kind) ?? new Set()).add(`\`${name}\``));
  }
  if (namesByKind.size === 1) return [...namesByKind.keys()][0];
  return [...namesByKind].map(([kind, names]) => `${[...names].join(', ')}: ${kind}`).join('; ');
}
