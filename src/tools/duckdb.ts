import type { DuckDBConnection } from '@duckdb/node-api';

export const sqlString = (text: string): string => `'${text.replaceAll("'", "''")}'`;
export const sqlName = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** An empty DuckDB in this process, which reads and writes Parquet. Close the connection when done. */
export async function openDuckDb(): Promise<DuckDBConnection> {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  const instance = await DuckDBInstance.create(':memory:', {
    autoinstall_known_extensions: 'false',
    temp_directory: '',
  });
  const connection = await instance.connect();
  instance.closeSync();
  await connection.run("SET TimeZone = 'UTC'");
  return connection;
}
