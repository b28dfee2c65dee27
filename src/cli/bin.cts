#!/usr/bin/env node
// Each running query occupies a thread of libuv's pool, which has four unless it is sized before its first use.
// Loading an ES module is such a use, so the command starts as CommonJS.
import os = require('node:os');

const MIN_THREADS = 8;

process.env.UV_THREADPOOL_SIZE ??= String(Math.max(MIN_THREADS, 2 * os.availableParallelism()));
void import('./main.js');
