import { SqlError } from '../../../core/errors.js';

export const BIN_TYPES = ['user_input', 'linear_bin', 'log_bin'];
const MAX_BINS = 1000;
/** With an infinity at each end. */
const MAX_EDGES = MAX_BINS + 3;

export interface Bins {
  /** From the least. */
  readonly edges: readonly number[];
  /** Whether the description runs downwards, as HISTOGRAM's rows then do. */
  readonly isDescending: boolean;
}

export function readBins(binType: string, description: string): Bins {
  const parsed = parse(description);
  const bins =
    binType === 'user_input' ? { edges: parsed as number[], isDescending: false } : generatedBins(binType, parsed);
  const { edges } = bins;
  const isList = Array.isArray(edges) && edges.length >= 2 && edges.length <= MAX_EDGES;
  if (isList && edges.every((edge, i) => typeof edge === 'number' && (i === 0 || edge > edges[i - 1]))) return bins;
  throw refusal(`the edges must be 2 to ${MAX_BINS + 1} numbers, each greater than the one before`);
}

function generatedBins(binType: string, description: unknown): Bins {
  const stepName = binType === 'linear_bin' ? 'width' : 'factor';
  const { start, [stepName]: step, count, infinity, ...others } = Object(description);
  const areNumbers = [start, step, count].every((field) => typeof field === 'number');
  if (!areNumbers || typeof infinity !== 'boolean' || Object.keys(others).length > 0) {
    throw refusal(`write {"start": 1, "${stepName}": 2, "count": 5, "infinity": false}`);
  }
  if (!(count >= 1 && count <= MAX_BINS)) throw refusal(`count must be from 1 to ${MAX_BINS}`);
  const edgeAt = (i: number): number => (binType === 'linear_bin' ? start + i * step : start * step ** i);
  const edges = Array.from({ length: Math.floor(count) + 1 }, (_, i) => edgeAt(i));
  const isDescending = edges[1] < edges[0];
  if (isDescending) edges.reverse();
  return { edges: infinity ? [Number.NEGATIVE_INFINITY, ...edges, Number.POSITIVE_INFINITY] : edges, isDescending };
}

function parse(description: string): unknown {
  try {
    return JSON.parse(description);
  } catch (error) {
    throw refusal(`they are not JSON: ${(error as Error).message}`);
  }
}

function refusal(reason: string): SqlError {
  return new SqlError('functionFailed', `HISTOGRAM's bins are wrong: ${reason}`);
}
