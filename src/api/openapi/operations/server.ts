import { type Content, json, type Operation, type Protocol, text } from '../operation.js';
import { REFUSED, RESULT_3, statementOperations } from './rest.js';

const HTML = text(undefined, 'text/html');

function open(path: string, summary: string, content?: Content): Operation {
  return {
    route: `GET ${path}`,
    summary,
    isOpen: true,
    answers: { 200: { description: 'OK', content }, default: REFUSED },
  };
}

export const SERVER: Protocol = {
  name: 'Server',
  description: 'Health, metrics, and the web pages.',
  operations: [
    open('/-/ping', 'Whether the server takes requests'),
    open('/metrics', "Metrics in Prometheus's text format", text()),
    open('/openapi.json', 'This description', json({ type: 'object' })),
    open('/swagger', 'Swagger UI', HTML),
    open('/', 'The web console', HTML),
    {
      ...open('/console/:file', 'A file of the web pages', text(undefined, '*/*')),
      parameters: { file: { description: 'Its name.', example: 'licences.txt' } },
    },
    ...statementOperations('/console/sql', 'Run it for the console: as 3.x, up to the header Row-Limit', RESULT_3),
  ],
};
