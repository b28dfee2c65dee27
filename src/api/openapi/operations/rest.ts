import {
  type Answer,
  arrayOf,
  BOOLEAN,
  INTEGER,
  json,
  type Operation,
  objectOf,
  type Parameter,
  type Protocol,
  type Schema,
  STRING,
  text,
} from '../operation.js';

const ROWS = arrayOf({ type: ['array', 'object'] });
const columnsWith = (type: Schema): Schema => {
  return arrayOf({ type: 'array', prefixItems: [STRING, type, INTEGER], description: 'Name, type and length.' });
};

export const RESULT_3 = objectOf({ code: { const: 0 }, column_meta: columnsWith(STRING), data: ROWS, rows: INTEGER });
const RESULT_2 = objectOf({
  status: { const: 'succ' },
  head: arrayOf(STRING),
  column_meta: columnsWith(INTEGER),
  data: ROWS,
  rows: INTEGER,
});
/** Only 2.x has `status`. */
const FAILURE = objectOf({ code: { ...INTEGER, minimum: 1 }, desc: STRING }, { status: { const: 'error' } });

export const REFUSED: Answer = {
  description: 'Refused: 400 for a bad parameter, 401 for the credentials, 429 for failed logins, 503 for overload.',
  content: json(FAILURE),
};

const STATEMENT_PARAMETERS: Readonly<Record<string, Parameter>> = {
  tz: { description: 'The IANA zone in which timestamps are printed.', example: 'Europe/Lisbon' },
  conn_tz: { description: 'The IANA zone of literals, calendar windows and printing. It beats `tz`.' },
  row_with_meta: { description: 'Whether each row is an object keyed by column name.', schema: BOOLEAN },
  req_id: { description: 'Marks the request in the log.', schema: { ...INTEGER, format: 'int64' } },
};

/** A route that runs a statement, without a database in its path and with one. */
export function statementOperations(path: string, summary: string, result: Schema): Operation[] {
  const description = 'The rows or, unless `httpCodeServerError` is set, why the statement failed.';
  const answers = { 200: { description, content: json({ oneOf: [result, FAILURE] }) }, default: REFUSED };
  const database = { description: 'Where bare table names are looked up.', example: 'demo' };
  return [
    { route: `POST ${path}`, summary, parameters: STATEMENT_PARAMETERS, body: text('SHOW DATABASES'), answers },
    {
      route: `POST ${path}/:database`,
      summary: `${summary}, in a database`,
      parameters: { database, ...STATEMENT_PARAMETERS },
      body: text('SELECT * FROM meters LIMIT 3'),
      answers,
    },
  ];
}

export const REST: Protocol = {
  name: 'TDengine REST',
  description:
    'SQL over HTTP. `restApiVersion 2` gives /rest/sql the answers of 2.x. The examples use `tidegate demo`.',
  operations: [
    ...statementOperations('/rest/sql', 'Run a statement', RESULT_3),
    ...statementOperations('/rest/sqlt', 'Run it as 2.x does, with timestamps as integers', RESULT_2),
    ...statementOperations('/rest/sqlutc', 'Run it as 2.x does, with timestamps in ISO 8601', RESULT_2),
    {
      route: 'POST /rest/upload',
      summary: 'Load CSV into a table',
      description: "Each part called `data` is CSV with no header, and the table's columns in order. It is not atomic.",
      parameters: {
        db: { description: 'The database.', isRequired: true, example: 'demo' },
        table: { description: 'A subtable or a normal table.', isRequired: true, example: 'd1001' },
      },
      body: {
        type: 'multipart/form-data',
        schema: objectOf({ data: { ...STRING, contentMediaType: 'text/csv' } }),
        example: { data: '2030-01-01 00:00:00,10.3,219,0.31' },
      },
      answers: {
        200: { description: 'The rows affected, or why a row failed.', content: json({ oneOf: [RESULT_3, FAILURE] }) },
        default: REFUSED,
      },
    },
    {
      route: 'GET /rest/login/:user/:password',
      summary: 'Get a token',
      description: 'A token is a reversible encoding of the password: guard it as one.',
      isOpen: true,
      parameters: {
        user: { description: "The user's name.", example: 'root' },
        password: { description: 'The password.', example: 'taosdata' },
      },
      answers: {
        200: { description: 'The token is in `desc`.', content: json(objectOf({ code: { const: 0 }, desc: STRING })) },
        default: REFUSED,
      },
    },
  ],
};
