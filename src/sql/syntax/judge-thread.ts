import { parentPort, workerData } from 'node:worker_threads';
import { Grammar } from './grammar.js';
import type { Hearing } from './judge-aside.js';

const { source, shape, rule }: Hearing = workerData;
parentPort?.postMessage(new Grammar(source).judge(shape, rule));
