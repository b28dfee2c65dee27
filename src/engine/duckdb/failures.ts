import { SqlError } from '../../core/errors.js';
import { messageOf } from '../../core/message-of.js';
import { diskFull } from '../storage/folder/disk.js';
import { decodeError } from './raised-errors.js';

const NO_SPACE = /No space left on device|Disk quota exceeded|ENOSPC|EDQUOT/i;

export function queryKilled(): SqlError {
  return new SqlError('queryKilled', 'The query was cancelled');
}

/** The `SqlError` for a failure of DuckDB or the disk that a user can act on. Any other is returned as it is. */
export function explain(error: unknown): unknown {
  if (error instanceof SqlError) return error;
  const message = messageOf(error);
  const raised = decodeError(message);
  if (raised) return raised;
  if (NO_SPACE.test(message)) return diskFull();
  if (message.startsWith('INTERRUPT Error')) return queryKilled();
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
