import type { JSX } from 'preact';
import { editor, showStatement } from '../editor/editor.js';
import { currentDatabase } from '../state/catalog.js';
import { type HistoryEntry, history, replaceHistory } from '../state/history.js';

const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: 'medium', timeStyle: 'short' });

export function History({ search }: { search: string }): JSX.Element {
  if (history.value.length === 0) return <p class="aside">The statements that you run are kept here.</p>;
  const entries = history.value.filter(({ sql }) => sql.toLowerCase().includes(search));
  return (
    <>
      <ul class="history">
        {entries.map((entry) => (
          <li key={`${entry.database}\n${entry.sql}`}>
            <button type="button" onClick={() => recall(entry)}>
              <code>{entry.sql}</code>
              <small>{[entry.database ?? [], WHEN.format(entry.ranAt)].flat().join(' · ')}</small>
            </button>
          </li>
        ))}
      </ul>
      <button type="button" class="quiet" onClick={() => replaceHistory([])}>
        Clear history
      </button>
    </>
  );
}

/** It is not run: it may be a DROP. */
function recall({ sql, database }: HistoryEntry): void {
  currentDatabase.value = database;
  showStatement(sql);
  editor.focus();
}
