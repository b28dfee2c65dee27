import type { ContentfulStatusCode } from 'hono/utils/http-status';
import { type ErrorName, SqlError } from '../../core/errors.js';

/** A request turned away before it reached the backend. It has the same status in every protocol. */
export class Refusal extends SqlError {
  constructor(
    readonly status: ContentfulStatusCode,
    reason: ErrorName,
    message: string,
  ) {
    super(reason, message);
  }
}
