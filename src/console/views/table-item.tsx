import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { insertAtCursor, showAndRun } from '../editor/editor.js';
import { spellName } from '../server/quoting.js';
import { type Field, findSubtables, listFields, type TableEntry } from '../state/catalog.js';
import { Icon } from './icon.js';
import { useCatalog } from './use-catalog.js';

const MAX_LISTED_SUBTABLES = 50;
const PREVIEW_ROWS = 1000;

interface Props {
  readonly database: string;
  readonly table: TableEntry;
  /** Part of a subtable's name. */
  readonly search: string;
}

export function TableItem(props: Props): JSX.Element {
  const { name, kind } = props.table;
  const [isOpen, setOpen] = useState(false);
  return (
    <li>
      <div class="with-action">
        <button type="button" class="item" title={kind} aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          <Icon name={kind} />
          <span>{name}</span>
        </button>
        <button
          type="button"
          class="quiet"
          aria-label={`Show rows of ${name}`}
          title="Show rows"
          onClick={() => preview(props, name)}
        >
          <Icon name="run" />
        </button>
      </div>
      {isOpen && <Fields {...props} />}
      {kind === 'supertable' && (isOpen || props.search !== '') && <Subtables {...props} />}
    </li>
  );
}

function Fields({ database, table }: Props): JSX.Element {
  const { value: fields = [], problem } = useCatalog(() => listFields(database, table.name));
  if (problem !== undefined) return <p class="aside problem">{problem}</p>;
  const entryOf = ({ name, type }: Field): Entry => ({ name, detail: type.toLowerCase() });
  const insert = (name: string): void => insertAtCursor(spellName(name));
  return (
    <>
      <Group title="Columns" entries={fields.filter(({ isTag }) => !isTag).map(entryOf)} onChoose={insert} />
      <Group title="Tags" entries={fields.filter(({ isTag }) => isTag).map(entryOf)} onChoose={insert} />
    </>
  );
}

function Subtables(props: Props): JSX.Element {
  const { database, table, search } = props;
  const read = () => findSubtables(database, table.name, search, MAX_LISTED_SUBTABLES + 1);
  const { value: subtables = [], problem } = useCatalog(read, [search]);
  if (problem !== undefined) return <p class="aside problem">{problem}</p>;
  const entries = subtables.slice(0, MAX_LISTED_SUBTABLES).map(({ name, tags }) => ({ name, detail: tags }));
  return (
    <>
      <Group title="Subtables" entries={entries} onChoose={(name) => preview(props, name)} />
      {subtables.length > entries.length && <p class="aside">Search to find the others.</p>}
    </>
  );
}

interface Entry {
  readonly name: string;
  readonly detail: string;
}

function Group(props: { title: string; entries: readonly Entry[]; onChoose(name: string): void }): JSX.Element | null {
  if (props.entries.length === 0) return null;
  return (
    <section class="group" aria-label={props.title}>
      <h2>{props.title}</h2>
      {props.entries.map(({ name, detail }) => (
        <button key={name} type="button" class="item" onClick={() => props.onChoose(name)}>
          <span>{name}</span>
          <small title={detail}>{detail}</small>
        </button>
      ))}
    </section>
  );
}

/** Shows the newest rows, where the table has a time line. */
async function preview({ database, table }: Props, name: string): Promise<void> {
  const [first] = await listFields(database, name).catch(() => []);
  const order = first?.type === 'TIMESTAMP' ? ` ORDER BY ${spellName(first.name)} DESC` : '';
  const columns = table.kind === 'supertable' && name === table.name ? 'tbname, *' : '*';
  await showAndRun(`SELECT ${columns} FROM ${spellName(name)}${order} LIMIT ${PREVIEW_ROWS}`);
}
