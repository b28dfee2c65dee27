// Reads .cases files and sends their statements. README.md gives the format.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { judge } from './judge.mjs';

export const SET_UP = '!';
const STATEMENT = /^[!>~?] /;
const ANSWER_TIMEOUT_MS = 30_000;

/** The .cases files at or under a path. */
export function casesFilesIn(path) {
  if (!statSync(path).isDirectory()) return path.endsWith('.cases') ? [path] : [];
  const names = readdirSync(path).sort();
  return names.flatMap((name) => casesFilesIn(join(path, name)));
}

/** A file's lines in order. A statement has a `mark`, and takes in the answer recorded below it. */
export function readCases(file) {
  const entries = [];
  let route = '/rest/sql';
  for (const [index, text] of readFileSync(file, 'utf8').split('\n').entries()) {
    if (text.startsWith('{') && entries.at(-1)?.mark) {
      entries.at(-1).recorded = text;
    } else if (STATEMENT.test(text)) {
      entries.push({ text, mark: text[0], sql: text.slice(2), route, line: index + 1 });
    } else if (text === '' || text.startsWith('#') || text.startsWith('@ ')) {
      if (text.startsWith('@')) route = text.slice(2).trim();
      entries.push({ text });
    } else {
      throw new Error(`${file}:${index + 1}: a line starts with one of ! > ~ ? @ #, or with { below a statement`);
    }
  }
  return entries;
}

export async function send(url, { route, sql }) {
  const response = await fetch(url + route, {
    method: 'POST',
    headers: { authorization: `Basic ${btoa('root:taosdata')}` },
    body: sql.replaceAll('⏎', '\n'),
    signal: AbortSignal.timeout(ANSWER_TIMEOUT_MS),
  });
  const body = (await response.text()).trim();
  return route.startsWith('/rest/') ? body : `{"status":${response.status}}`;
}

export function hasSucceeded(answer) {
  return /^\{"(code":0|status":2\d\d)\b/.test(answer);
}

/** Runs a file against a server. Returns its statements, each with the server's `answer` and a `verdict`. */
export async function replay(url, file) {
  const results = [];
  for (const step of readCases(file).filter((entry) => entry.mark)) {
    const isSetUp = step.mark === SET_UP;
    if (!isSetUp && step.recorded === undefined) throw new Error(`${file}:${step.line}: no answer is recorded`);
    const answer = await send(url, step).catch((error) => `no answer: ${error.cause?.message ?? error.message}`);
    const setUpVerdict = hasSucceeded(answer) ? 'exact' : 'wrong';
    const verdict = isSetUp ? setUpVerdict : judge(step.mark, step.recorded, answer);
    results.push({ ...step, file, isSetUp, answer, verdict });
  }
  return results;
}

export function describeMiss({ file, line, verdict, sql, recorded = 'success', answer }) {
  return [
    `${file}:${line} ${verdict === 'wrong' ? 'WRONG' : 'INEXACT'} ${sql.slice(0, 400)}`,
    `    want ${recorded.slice(0, 600)}`,
    `    got  ${answer.slice(0, 600)}`,
  ].join('\n');
}
