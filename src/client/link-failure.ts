import { SqlError } from '../core/errors.js';

/** The way to a server failed, as opposed to the server refusing a statement. */
export class LinkFailure extends SqlError {
  constructor(
    message: string,
    /** False only when no connection was made. */
    readonly mayHaveArrived: boolean,
  ) {
    super('networkUnavailable', message);
  }
}

/** An error for a name with several addresses has a code and no message. */
export function causeOf(error: Error): string {
  return error.message || String((error as NodeJS.ErrnoException).code);
}
