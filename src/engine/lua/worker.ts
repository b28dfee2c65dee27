import { isUtf8 } from 'node:buffer';
import { parentPort } from 'node:worker_threads';
import type { Value, Vector } from '../../core/batch.js';
import { type DataType, fitsBigint, INTEGER_RANGES, isInteger, spellType } from '../../core/types.js';
import { VectorBuilder } from '../../core/vector-builder.js';
import { LuaFailure, type LuaValue, Machine } from './machine.js';
import { PRELUDE } from './prelude.js';
import { carrierOf, type Job, type Outcome } from './program.js';

// A thread that runs Lua. Each job has a new state, so that nothing passes from one query to another.

/** The function, its copy, and the prelude's arguments. */
const EXTRA_STACK = 8;

const machine = await Machine.start();
parentPort?.on('message', (job: Job) => parentPort?.postMessage(outcomeOf(job)));
parentPort?.postMessage('ready');

function outcomeOf(job: Job): Outcome {
  machine.open(job.maxBytes);
  let outcome: Outcome;
  try {
    outcome = { values: run(job) };
  } catch (error) {
    // Any other error may have left the instance broken, and ends the thread.
    if (!(error instanceof LuaFailure)) throw error;
    outcome = { failure: error.message };
  }
  machine.close();
  return outcome;
}

function run({ program, rowCount, args }: Job): Vector {
  const { source, name, ticksPerSecond, dateTimes, returns } = program;
  const kinds = dateTimes.map((isDateTime) => (isDateTime ? 'd' : '-')).join('');
  const setup = [
    Buffer.from(source),
    name === undefined ? null : Buffer.from(name),
    BigInt(ticksPerSecond),
    Buffer.from(kinds),
  ];
  machine.load(PRELUDE, args.length + EXTRA_STACK);
  for (const value of setup) machine.push(value);
  machine.call(setup.length);

  const results = new VectorBuilder({ name: carrierOf(returns), length: 0 });
  for (let row = 0; row < rowCount; row++) {
    machine.duplicate();
    for (const vector of args) machine.pushCell(vector, row);
    machine.call(args.length);
    const result = machine.pop();
    results.add(result === null ? null : converted(result, returns));
  }
  return results.finish();
}

/** Refuses a result that the type cannot hold as it is. As in SQL, infinity and NaN are NULL. */
function converted(result: NonNullable<LuaValue>, type: DataType): Value {
  const carrier = carrierOf(type);
  if (carrier === 'VARBINARY') {
    const bytes = typeof result === 'object' ? result : Buffer.from(String(result));
    return holdsBytes(type, bytes) ? bytes : refuse(result, type);
  }
  if (typeof result === 'object') return refuse(result, type);
  const number = Number(result);
  if (!Number.isFinite(number)) return null;
  if (carrier === 'DOUBLE') {
    return type.name === 'DOUBLE' || Number.isFinite(Math.fround(number)) ? number : refuse(result, type);
  }
  return Number.isInteger(number) && holdsInteger(type, BigInt(result)) ? BigInt(result) : refuse(result, type);
}

function holdsBytes(type: DataType, bytes: Buffer): boolean {
  const length = type.name === 'NCHAR' ? [...bytes.toString()].length : bytes.length;
  return length <= type.length && (type.name === 'VARBINARY' || isUtf8(bytes));
}

/** Integers cross as BIGINTs, which bounds a BIGINT UNSIGNED too. */
function holdsInteger(type: DataType, value: bigint): boolean {
  if (type.name === 'BOOL') return value === 0n || value === 1n;
  const { min, max } = INTEGER_RANGES[isInteger(type) ? type.name : 'BIGINT'];
  return value >= min && value <= max && fitsBigint(value);
}

function refuse(result: NonNullable<LuaValue>, type: DataType): never {
  const shown = typeof result === 'object' ? `a string of ${result.length} bytes` : String(result);
  throw new LuaFailure(`it returned ${shown}, which a ${spellType(type)} cannot hold`);
}
