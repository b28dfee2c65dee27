import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { SAMPLE_DATABASE, SAMPLE_QUERIES, SAMPLE_ROW_COUNT, sampleStatements } from '../../sample/meters.js';
import { showAndRun } from '../editor/editor.js';
import { counted } from '../results/cells.js';
import { currentDatabase, forgetCatalog, isSystemDatabase, listDatabases } from '../state/catalog.js';
import { resultView } from '../state/preferences.js';
import { ask } from '../state/session.js';
import { useCatalog } from './use-catalog.js';

/** What stands in for a result until there is one. */
export function Welcome(): JSX.Element | null {
  const { value: databases } = useCatalog(listDatabases);
  if (databases === undefined) return null;
  if (databases.every(isSystemDatabase)) return <SampleOffer />;
  return (
    <div class="placeholder">
      <p>Write a statement above and run it, or choose a table from the list.</p>
      {currentDatabase.value === SAMPLE_DATABASE &&
        SAMPLE_QUERIES.map(({ title, sql }) => (
          <button key={title} type="button" onClick={() => showAndRun(sql)}>
            {title}
          </button>
        ))}
    </div>
  );
}

function SampleOffer(): JSX.Element {
  const [isLoading, setLoading] = useState(false);
  const [problem, setProblem] = useState<string>();
  const load = (): void => {
    setLoading(true);
    loadSample()
      .catch((error: Error) => setProblem(error.message))
      .finally(() => setLoading(false));
  };
  return (
    <div class="placeholder">
      <h2>There are no databases yet</h2>
      <p>
        Try a week of smart-meter readings: {counted(SAMPLE_ROW_COUNT, 'row')} in a new database,{' '}
        <code>{SAMPLE_DATABASE}</code>.
      </p>
      <button type="button" class="primary" disabled={isLoading} onClick={load}>
        {isLoading ? 'Loading…' : 'Load the sample'}
      </button>
      {problem !== undefined && (
        <p class="problem" role="alert">
          {problem}
        </p>
      )}
    </div>
  );
}

async function loadSample(): Promise<void> {
  for (const statement of sampleStatements(SAMPLE_DATABASE, Date.now())) await ask(statement);
  currentDatabase.value = SAMPLE_DATABASE;
  resultView.value = 'Chart';
  await showAndRun(SAMPLE_QUERIES[0].sql);
  forgetCatalog();
}
