import { SQLDialect } from '@codemirror/lang-sql';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import type { Extension } from '@codemirror/state';
import { tags } from '@lezer/highlight';
import { RESERVED_WORDS } from '../../sql/parse/reserved-words.js';

const TYPES = `BIGINT BINARY BLOB BOOL DECIMAL DOUBLE FLOAT GEOMETRY INT JSON NCHAR SMALLINT TIMESTAMP TINYINT UNSIGNED
  VARBINARY VARCHAR`.split(/\s+/);

/** What completion offers. Most reserved words are too rare to be worth a line of the list. */
export const CLAUSES = [
  ...`SELECT, DISTINCT, FROM, WHERE, AND, OR, NOT, BETWEEN, LIKE, MATCH, IS NULL, IS NOT NULL, CASE, WHEN, THEN, ELSE,
    END, JOIN, LEFT JOIN, ASOF JOIN, PARTITION BY, GROUP BY, HAVING, ORDER BY, DESC, LIMIT, OFFSET, SLIMIT, SOFFSET,
    UNION ALL, INTERVAL, SLIDING, FILL, LINEAR, PREV, NEXT, RANGE, EVERY, SESSION, STATE_WINDOW, EVENT_WINDOW,
    START WITH, END WITH, COUNT_WINDOW, INSERT INTO, USING, TAGS, VALUES, DELETE FROM, CREATE, ALTER, DROP, DATABASE,
    STABLE, TABLE, VIEW, IF NOT EXISTS, KEEP, PRECISION, SHOW, DATABASES, STABLES, TABLES, DESCRIBE, EXPLAIN, USE`.split(
    /,\s+/,
  ),
  ...TYPES,
];

export const PSEUDOCOLUMNS = ['tbname', '_wstart', '_wend', '_wduration', '_qstart', '_qend', '_rowts', '_irowts'];

const asWords = (words: Iterable<string>): string => [...words].join(' ').toLowerCase();

const TDENGINE = SQLDialect.define({
  keywords: asWords([...RESERVED_WORDS].filter((word) => !['NULL', 'TRUE', 'FALSE'].includes(word))),
  types: asWords(TYPES),
  builtin: asWords(FUNCTION_NAMES.filter((name) => !CLAUSES.includes(name.toUpperCase()))),
  identifierQuotes: '`',
  backslashEscapes: true,
  doubleQuotedStrings: true,
});

const HIGHLIGHTS = HighlightStyle.define([
  { tag: [tags.keyword, tags.typeName], class: 'sql-keyword' },
  { tag: tags.standard(tags.name), class: 'sql-function' },
  { tag: tags.string, class: 'sql-text' },
  { tag: [tags.number, tags.bool, tags.null], class: 'sql-number' },
  { tag: tags.comment, class: 'sql-comment' },
]);

export const dialect: Extension = [TDENGINE.language, syntaxHighlighting(HIGHLIGHTS)];
