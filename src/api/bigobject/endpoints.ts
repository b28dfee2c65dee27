import type { SqlError } from '../../core/errors.js';
import type { Members } from '../http/json-body.js';
import { type Answer, MAX_PAGE_ROWS, type Page } from './answers.js';

/** What a request's body asks. */
export interface Asked {
  readonly text: string;
  readonly workspace: string | undefined;
  readonly wantsHandle: boolean;
  readonly pageSize: number;
}

/** How one of the two endpoints spells its requests and answers. */
export interface Endpoint {
  readonly isOnePage: boolean;
  read(body: Members): Asked;
  whole(answer: Exclude<Answer, { kind: 'pages' }>): string;
  page(page: Page): string;
  failure(failure: SqlError): string;
}

export const API: Endpoint = {
  isOnePage: true,
  read(body) {
    const params = body.object('params');
    const pageSize = Number(params.optionalInteger('size') ?? MAX_PAGE_ROWS);
    if (pageSize < 1 || pageSize > MAX_PAGE_ROWS) params.refuse('size', `is from 1 to ${MAX_PAGE_ROWS}`);
    return {
      text: body.text('stmt'),
      workspace: body.optionalText('workspace'),
      wantsHandle: params.flag('handle'),
      pageSize,
    };
  },
  whole(answer) {
    if (answer.kind === 'nothing') return JSON.stringify({ retcode: 0, meta: {}, results: null });
    if (answer.kind === 'object') return JSON.stringify({ retcode: 0, meta: {}, results: answer.object });
    const results = answer.kind === 'names' ? answer.items.map((name) => [name]) : answer.items;
    return JSON.stringify({ retcode: 0, meta: { size: results.length }, results });
  },
  page: ({ rows, next }) => `{"retcode":0,"meta":{"size":${rows.length},"next":${next}},"results":[${rows}]}`,
  failure: ({ code, message }) => JSON.stringify({ retcode: -code, errmsg: message, meta: {}, results: null }),
};

export const CMD: Endpoint = {
  isOnePage: false,
  read(body) {
    const wantsHandle = !body.isEmptyText('Opts') && body.object('Opts').flag('Handle');
    return { text: body.text('Stmt'), workspace: body.optionalText('Workspace'), wantsHandle, pageSize: MAX_PAGE_ROWS };
  },
  whole(answer) {
    if (answer.kind === 'nothing') return line(null, '');
    return line(answer.kind === 'object' ? answer.object : answer.items, '');
  },
  page: ({ rows, next }) => `{"Content":{"content":[${rows}],"index":${next}},"Err":""}\n`,
  failure: ({ message }) => line(null, message),
};

function line(content: unknown, error: string): string {
  return `${JSON.stringify({ Content: content, Err: error })}\n`;
}
