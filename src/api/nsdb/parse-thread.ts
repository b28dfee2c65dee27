import { parentPort } from 'node:worker_threads';
import { SqlError } from '../../core/errors.js';
import { parseNsdb } from '../../sql/nsdb/parse.js';
import type { Parsed } from './parse-aside.js';

function parsed(text: string): Parsed {
  try {
    return { statement: parseNsdb(text) };
  } catch (error) {
    if (error instanceof SqlError) return { code: error.code, message: error.message };
    throw error;
  }
}

parentPort?.on('message', (text: string) => parentPort?.postMessage(parsed(text)));
