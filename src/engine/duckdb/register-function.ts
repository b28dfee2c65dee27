import duckdb from '@duckdb/node-bindings';
import { SqlError } from '../../core/errors.js';
import { messageOf } from '../../core/message-of.js';
import type { HostFunction } from './host-function.js';
import { encodeError } from './raised-errors.js';
import { logicalType, readChunk, readVariedChunk, writeVector } from './vectors.js';

export function registerFunction(connection: duckdb.Connection, host: HostFunction): void {
  const scalar = duckdb.create_scalar_function();
  duckdb.scalar_function_set_name(scalar, host.name);
  for (const type of host.takes) duckdb.scalar_function_add_parameter(scalar, logicalType(type));
  duckdb.scalar_function_set_return_type(scalar, logicalType(host.returns));
  if (host.takesMore) duckdb.scalar_function_set_varargs(scalar, duckdb.create_logical_type(duckdb.Type.ANY));
  if (host.isVolatile) duckdb.scalar_function_set_volatile(scalar);
  duckdb.scalar_function_set_special_handling(scalar);
  duckdb.scalar_function_set_function(scalar, (call, input, output) => {
    try {
      const args = host.takesMore ? readVariedChunk(input, host.takes, host.takesMore) : readChunk(input, host.takes);
      writeVector(output, host.compute(args), args.rowCount);
    } catch (error) {
      duckdb.scalar_function_set_error(call, error instanceof SqlError ? encodeError(error) : messageOf(error));
    }
  });
  duckdb.register_scalar_function(connection, scalar);
  duckdb.destroy_scalar_function_sync(scalar);
}
