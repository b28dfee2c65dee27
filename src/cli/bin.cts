#!/usr/bin/env node
// Each running query occupies a thread of libuv's pool, which has four unless it is sized before its first use.
// Loading an ES module is such a use, so the command starts as CommonJS.
import os = require('node:os');
import zlib = require('node:zlib');

const MIN_THREADS = 8;

// npm only warns of a wrong Node. This is the newest of its functions that Tidegate needs.
if (!('crc32' in zlib)) {
  console.error(`tidegate: Node.js ${process.versions.node} is too old; use 20.19 or a later 20, or 22.2 or later`);
  process.exit(1);
}

process.env.UV_THREADPOOL_SIZE ??= String(Math.max(MIN_THREADS, 2 * os.availableParallelism()));
void import('./main.js');
