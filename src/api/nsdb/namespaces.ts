import { checkName } from '../../sql/names.js';
import { malformed } from '../http/json-body.js';

// NSDb has two levels of names above a metric, and TDengine one. The mapping is part of the stored format.

export interface Namespace {
  readonly db: string;
  readonly namespace: string;
}

/** The namespace that is the database of its db's own name, by which any TDengine database is reached. */
const DEFAULT_NAMESPACE = 'default';
const SEPARATOR = '__';

export function databaseOf({ db, namespace }: Namespace): string {
  const database = namespace === DEFAULT_NAMESPACE ? db : db + SEPARATOR + namespace;
  const found = namespaceOf(database);
  if (found.db !== db || found.namespace !== namespace) {
    throw malformed(`db and namespace cannot be empty, and db can neither hold ${SEPARATOR} nor end in _`);
  }
  try {
    checkName('database', database);
  } catch (error) {
    throw malformed(`db and namespace make the name of a database, and ${(error as Error).message}`);
  }
  return database;
}

export function namespaceOf(database: string): Namespace {
  const at = database.indexOf(SEPARATOR);
  const namespace = database.slice(at + SEPARATOR.length);
  const isSplit = at > 0 && namespace !== '' && namespace !== DEFAULT_NAMESPACE;
  return isSplit ? { db: database.slice(0, at), namespace } : { db: database, namespace: DEFAULT_NAMESPACE };
}
