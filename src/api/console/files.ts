import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { Refusal } from '../http/refusal.js';

/** The same folder from src/ and from dist/. */
const FOLDER = new URL('../../../dist/console/', import.meta.url);
const FILE_NAME = /^[\w-]+(?:\.\w+)+$/;

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** The pages reach no other host, run no script but ours, and cannot be framed. CodeMirror needs inline styles. */
const POLICY = [
  "default-src 'self'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/** Read at each request, so that a server whose console nobody opens holds none of it. */
export async function builtFile(name: string): Promise<Response> {
  const type = CONTENT_TYPES[extname(name)];
  if (type === undefined || !FILE_NAME.test(name)) throw missing();
  const body = await readFile(new URL(name, FOLDER)).catch((error: NodeJS.ErrnoException) => {
    throw error.code === 'ENOENT' || error.code === 'ENAMETOOLONG' ? missing() : error;
  });
  const headers = {
    'Content-Type': type,
    'Content-Security-Policy': POLICY,
    'X-Content-Type-Options': 'nosniff',
    'Cache-Control': 'no-cache',
  };
  return new Response(body, { headers });
}

function missing(): Refusal {
  return new Refusal(404, 'badRequest', 'the console has no such file');
}
