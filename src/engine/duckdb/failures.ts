import { SqlError } from '../../core/errors.js';
import { decodeError } from './raised-errors.js';

const NO_SPACE = /No space left on device|Disk quota exceeded|ENOSPC|EDQUOT/i;
const DAMAGE = /Corrupt database file|^Serialization Error|^Data Corruption Error/;
const INVALIDATED = /^FATAL Error|has been invalidated/;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export function diskFull(): SqlError {
  return new SqlError('diskFull', 'The disk that holds dataDir is full: free some space, and the server will go on');
}

export function queryKilled(): SqlError {
  return new SqlError('queryKilled', 'The query was cancelled');
}

/** Whether DuckDB refuses all further work on a file after this error, until it is attached again. */
export const isInvalidation = (error: unknown): boolean => INVALIDATED.test(messageOf(error));

/** The `SqlError` for a failure of DuckDB or the disk that a user can act on. Any other is returned as it is. */
export function explain(error: unknown, databases: Iterable<string> = []): unknown {
  if (error instanceof SqlError) return error;
  const message = messageOf(error);
  const raised = decodeError(message);
  if (raised) return raised;
  if (NO_SPACE.test(message)) return diskFull();
  if (message.startsWith('INTERRUPT Error')) return queryKilled();
  if (DAMAGE.test(message)) {
    return new SqlError('fileDamaged', `The file of database ${[...databases].join(' or ')} is damaged: ${message}`);
  }
  if (message.startsWith('Out of Range Error')) {
    const advice = 'leave out the extreme values with WHERE, or narrow the frame of OVER';
    return new SqlError(
      'valueOutOfRange',
      `A sum, a variance or the edge of a frame is too large for its type: ${advice}`,
    );
  }
  if (message.startsWith('Out of Memory Error')) {
    const advice = 'narrow its time range or its groups, or raise maxMemoryMB';
    return new SqlError('outOfMemory', `The statement needs more memory than the server may use: ${advice}`);
  }
  return error;
}
