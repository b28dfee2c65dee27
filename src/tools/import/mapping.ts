import type { ResultColumn } from '../../core/backend.js';
import type { TableDescription } from '../../core/table-description.js';
import { JSON_TYPE, TIMESTAMP } from '../../core/types.js';
import { checkName } from '../../sql/names.js';
import { ToolFailure } from '../failure.js';
import { type ExportedSchema, SUBTABLE_COLUMN } from '../formats.js';
import type { FileColumn } from './file-column.js';
import type { ImportOptions } from './options.js';
import { isNameOfTime, looseName } from './source.js';

/** A column or a tag of the table, and the column of the file that fills it. */
export interface Binding extends ResultColumn {
  readonly from: FileColumn;
}

export interface Mapping {
  /** The key comes first. Empty for a file of subtables alone. */
  readonly columns: readonly Binding[];
  readonly keyLength: number;
  readonly tags: readonly Binding[];
  readonly subtableNames: FileColumn | undefined;
}

/** Matches a file to a table by its header or, without one, by position. No column of the file is dropped unasked. */
export function mappingOnto(table: TableDescription, file: readonly FileColumn[], options: ImportOptions): Mapping {
  const fields = [...table.columns, ...table.tags];
  const subtableNames = table.tags.length > 0 ? file.find(namesSubtables) : undefined;
  const others = file.filter((column) => column !== subtableNames);
  const listsSubtables = subtableNames !== undefined && !hasRows(others, table) && options.timeColumn === undefined;
  if (subtableNames === undefined) refuseUnnamedSubtables(table, file);
  const matches = listsSubtables ? matchesOf(others, table.tags) : matchesWithTime(others, fields, options);
  const filled = columnsByField(others, matches, fields);

  const bound = (some: readonly ResultColumn[]): Binding[] =>
    some.flatMap((field) => (filled.has(field) ? { ...field, from: filled.get(field) as FileColumn } : []));
  const mapping = { columns: bound(table.columns), keyLength: table.keyLength, tags: bound(table.tags), subtableNames };
  if (!listsSubtables && table.keyLength > 1 && !filled.has(fields[1])) {
    throw new ToolFailure(`the file lacks ${fields[1].name}, which is part of the key`);
  }
  if (table.tags.length > 0 && mapping.tags.length === 0) {
    throw new ToolFailure(
      'the table is a supertable, and the file has none of its tags; import into one of its subtables',
    );
  }
  const notTag = options.tags?.find((name) => !mapping.tags.some(({ from }) => from.isAmong([name])));
  if (notTag !== undefined) throw new ToolFailure(`the table exists, and ${notTag} is not one of its tags`);
  return mapping;
}

function hasRows(file: readonly FileColumn[], { columns, tags }: TableDescription): boolean {
  const others = file.filter((column) => fieldNamed(column.name, tags) === undefined);
  return others.some(({ name, holdsPlainDates }) => fieldNamed(name, columns) || holdsPlainDates || isNameOfTime(name));
}

/** A subtable's name looks like any tag, so nothing tells in which column it is. */
function refuseUnnamedSubtables({ columns, tags }: TableDescription, file: readonly FileColumn[]): void {
  const first = file.at(0);
  if (tags.length === 0 || first === undefined || first.field.name !== undefined) return;
  const startsWithTime = first.holdsDates || (first.holdsNumbers && file.length > columns.length);
  if (startsWithTime) return;
  const names = [...tags.map(({ name }) => name), SUBTABLE_COLUMN].join(',');
  throw new ToolFailure(`the file has no header. If it lists subtables, name its columns, as in --columns ${names}`);
}

/** For each column of the file, the field that it fills. */
type Matches = (ResultColumn | undefined)[];

function matchesOf(columns: readonly FileColumn[], fields: readonly ResultColumn[]): Matches {
  return columns.map((column, position) => {
    return column.field.name === undefined ? fields.at(position) : fieldNamed(column.name, fields);
  });
}

/** The first field is the time, whatever the file calls it. */
function matchesWithTime(
  columns: readonly FileColumn[],
  fields: readonly ResultColumn[],
  options: ImportOptions,
): Matches {
  const matches = matchesOf(columns, fields);
  if (options.timeColumn !== undefined || !matches.includes(fields[0])) {
    const unmatched = columns.filter((_, position) => matches[position] === undefined);
    const time = timeColumnOf(options.timeColumn === undefined ? unmatched : columns, options);
    matches[columns.indexOf(time)] = fields[0];
  }
  return matches;
}

function columnsByField(
  columns: readonly FileColumn[],
  matches: Matches,
  fields: readonly ResultColumn[],
): Map<ResultColumn, FileColumn> {
  const filled = new Map<ResultColumn, FileColumn>();
  columns.forEach((column, position) => {
    const field = matches[position];
    if (field === undefined) {
      const known = fields.map(({ name }) => name).join(', ');
      throw new ToolFailure(
        `the table has nothing for the file's column ${column.name}; it has ${known}. To leave it out, give --skip`,
      );
    }
    const rival = filled.get(field);
    if (rival !== undefined) {
      throw new ToolFailure(`columns ${rival.index + 1} and ${column.index + 1} of the file are both ${field.name}`);
    }
    filled.set(field, column);
  });
  return filled;
}

function fieldNamed(wanted: string, fields: readonly ResultColumn[]): ResultColumn | undefined {
  return fields.find(({ name }) => name === wanted) ?? fields.find(({ name }) => looseName(name) === looseName(wanted));
}

/** The table that a file calls for. */
export function mappingOfNewTable(
  file: readonly FileColumn[],
  schema: ExportedSchema | undefined,
  options: ImportOptions,
): Mapping {
  const tagNames = options.tags ?? schema?.tags.map(({ name }) => name) ?? [];
  const subtableNames = file.find(namesSubtables);
  if (subtableNames !== undefined && tagNames.length === 0) {
    throw new ToolFailure(
      `the file names subtables in ${SUBTABLE_COLUMN}: say which of its columns are their tags, with --tags`,
    );
  }
  const tags = file.filter((column) => column !== subtableNames && column.isAmong(tagNames));
  const others = file.filter((column) => column !== subtableNames && !tags.includes(column));
  const time = timeColumnOf(others, options);
  const bind = (from: FileColumn): Binding => ({ name: columnNameOf(from, schema), type: from.inferredType(), from });
  const columns = [
    { name: time.field.name === undefined ? 'ts' : columnNameOf(time, schema), type: TIMESTAMP, from: time },
    ...others.filter((column) => column !== time).map(bind),
  ];
  if (columns.length === 1) {
    throw new ToolFailure('the file has no column besides the time; if its fields are not split, give --delimiter');
  }
  const isJson = tags.length === 1 && tags[0].holdsObjects;
  const tagBindings = tags.map((from) => (isJson ? { ...bind(from), type: JSON_TYPE } : bind(from)));

  const names = [...columns, ...tagBindings].map(({ name }) => name);
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) throw new ToolFailure(`two columns of the file are called ${repeated}`);
  return { columns, keyLength: schema?.keyLength ?? 1, tags: tagBindings, subtableNames };
}

const namesSubtables = (column: FileColumn): boolean => column.name.toLowerCase() === SUBTABLE_COLUMN;

function timeColumnOf(candidates: readonly FileColumn[], { timeColumn }: ImportOptions): FileColumn {
  const isNamedAsTime = (column: FileColumn): boolean =>
    isNameOfTime(column.name) || (column.field.name === undefined && column.index === 0);
  const found =
    timeColumn !== undefined
      ? candidates.find((column) => column.isAmong([timeColumn]))
      : (candidates.find((column) => column.holdsPlainDates) ?? candidates.find(isNamedAsTime));
  if (found !== undefined) return found;
  throw new ToolFailure("no column of the file holds dates that can be read; name the rows' time with --time-column");
}

/** A plain name is lowered, as a statement would lower it, so that it needs no backticks. */
function columnNameOf({ name }: FileColumn, schema: ExportedSchema | undefined): string {
  checkName('column', name);
  return schema === undefined && /^\w+$/.test(name) ? name.toLowerCase() : name;
}
