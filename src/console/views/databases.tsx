import type { JSX } from 'preact';
import { counted } from '../results/cells.js';
import { currentDatabase, isSystemDatabase, listDatabases, listTables } from '../state/catalog.js';
import { Icon } from './icon.js';
import { TableItem } from './table-item.js';
import { useCatalog } from './use-catalog.js';

const MAX_LISTED_TABLES = 200;

/** The databases. The open one is where bare table names are looked up. */
export function Databases({ search }: { search: string }): JSX.Element {
  const { value: names, problem } = useCatalog(listDatabases);
  if (problem !== undefined) return <p class="aside problem">{problem}</p>;
  return (
    <ul class="tree">
      {names?.map((name) => {
        const isCurrent = name === currentDatabase.value;
        const open = (): void => {
          currentDatabase.value = name;
        };
        return (
          <li key={name} class={isSystemDatabase(name) ? 'system' : undefined}>
            <button type="button" class="item database" aria-expanded={isCurrent} onClick={open}>
              <Icon name="database" />
              <span>{name}</span>
            </button>
            {isCurrent && <Tables database={name} search={search} />}
          </li>
        );
      })}
    </ul>
  );
}

function Tables({ database, search }: { database: string; search: string }): JSX.Element | null {
  const { value: tables, problem } = useCatalog(() => listTables(database));
  if (problem !== undefined) return <p class="aside problem">{problem}</p>;
  if (tables === undefined) return null;

  // A supertable stays, since one of its subtables may match.
  const matches = (name: string): boolean => name.toLowerCase().includes(search);
  const found = [
    ...tables.filter(({ name }) => matches(name)),
    ...tables.filter(({ name, kind }) => !matches(name) && kind === 'supertable'),
  ];
  const more = found.length - MAX_LISTED_TABLES;
  return (
    <ul>
      {found.slice(0, MAX_LISTED_TABLES).map((table) => (
        <TableItem key={table.name} database={database} table={table} search={matches(table.name) ? '' : search} />
      ))}
      {found.length === 0 && <li class="aside">No tables</li>}
      {more > 0 && <li class="aside">Search to find the other {counted(more, 'table')}.</li>}
    </ul>
  );
}
