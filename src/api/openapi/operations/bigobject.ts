import { BOOLEAN, type Content, INTEGER, json, type Operation, objectOf, type Protocol, STRING } from '../operation.js';

const WORKSPACE = { ...STRING, description: 'The database; by default `bigobject`.' };
const EXAMPLE = 'SELECT location, current FROM meters LIMIT 3';

function answersOf(description: string, content: Content): Operation['answers'] {
  return { 200: { description, content }, default: { description: 'Refused: the credentials, or overload.', content } };
}

export const BIGOBJECT: Protocol = {
  name: 'BigObject',
  description: "BigObject's SQL and handles, on the embedded store. With `anonymousUser` set, it needs no credentials.",
  operations: [
    {
      route: 'POST /api',
      summary: 'Run a statement, and get one page',
      body: json(
        objectOf({ stmt: STRING }, { workspace: WORKSPACE, params: objectOf({}, { handle: BOOLEAN, size: INTEGER }) }),
        { stmt: EXAMPLE, workspace: 'demo' },
      ),
      answers: answersOf(
        'The results or, with a negative `retcode`, why the statement failed.',
        json(
          objectOf(
            {
              retcode: INTEGER,
              meta: objectOf({}, { size: INTEGER, next: INTEGER }),
              results: { type: ['array', 'object', 'null'] },
            },
            { errmsg: STRING },
          ),
        ),
      ),
    },
    {
      route: 'POST /cmd',
      summary: 'Run a statement, and get every page',
      body: json(objectOf({ Stmt: STRING }, { Workspace: WORKSPACE, Opts: objectOf({}, { Handle: BOOLEAN }) }), {
        Stmt: EXAMPLE,
        Workspace: 'demo',
      }),
      answers: answersOf(
        'One such object for each page, each on its own line. `Err` is empty unless the statement failed.',
        json(objectOf({ Content: { type: ['array', 'object', 'null'] }, Err: STRING })),
      ),
    },
  ],
};
