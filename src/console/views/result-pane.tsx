import type { JSX } from 'preact';
import { withoutPlace } from '../editor/statements.js';
import { counted } from '../results/cells.js';
import { Chart } from '../results/chart.js';
import { csvOf } from '../results/csv.js';
import { Grid } from '../results/grid.js';
import type { Table } from '../server/answer.js';
import { resultView } from '../state/preferences.js';
import { lastRun, onlyReads, type Run, refreshSeconds, running } from '../state/runs.js';
import { Icon } from './icon.js';
import { Switcher } from './switcher.js';
import { Welcome } from './welcome.js';

const REFRESH_SECONDS = [0, 1, 5, 15, 60];

export function ResultPane(): JSX.Element {
  const run = lastRun.value;
  return (
    <section class="result-pane" aria-label="Result" aria-busy={running.value !== undefined}>
      {run !== undefined && <ResultBar run={run} />}
      {run === undefined ? <Welcome /> : <Outcome key={run.id} run={run} />}
    </section>
  );
}

function ResultBar({ run }: { run: Run }): JSX.Element {
  const isQuery = onlyReads(run.statement);
  const table = isQuery ? run.result : undefined;
  const facts = [
    run.total > 1 && `statement ${run.position} of ${run.total}`,
    table !== undefined && counted(table.rows.length, 'row'),
    `${Math.round(run.milliseconds).toLocaleString('en')} ms`,
  ];
  return (
    <div class="bar">
      <Switcher
        options={['Table', 'Chart']}
        chosen={resultView.value}
        onChoose={(view) => {
          resultView.value = view;
        }}
      />
      <span class="muted" role="status" aria-live={refreshSeconds.value === 0 ? 'polite' : 'off'}>
        {facts.filter(Boolean).join(' · ')}
      </span>
      <label class="last">
        Refresh
        <select
          value={refreshSeconds.value}
          disabled={!isQuery}
          onChange={({ currentTarget }) => {
            refreshSeconds.value = Number(currentTarget.value);
          }}
        >
          {REFRESH_SECONDS.map((seconds) => (
            <option key={seconds} value={seconds}>
              {seconds === 0 ? 'off' : `every ${seconds} s`}
            </option>
          ))}
        </select>
      </label>
      <button
        type="button"
        aria-label="Download CSV"
        disabled={table === undefined}
        onClick={() => table && download(table)}
      >
        <Icon name="download" />
        CSV
      </button>
    </div>
  );
}

function Outcome({ run }: { run: Run }): JSX.Element {
  const { result, failure, statement, zone } = run;
  if (failure !== undefined) {
    return (
      <p class="failure" role="alert">
        {failure.code !== undefined && <b>Error 0x{failure.code.toString(16).padStart(4, '0').toUpperCase()}</b>}
        {withoutPlace(failure.message)}
      </p>
    );
  }
  if (!onlyReads(statement) && result.columns[0].name === 'affected_rows') {
    const count = Number(result.rows[0][0]);
    return <p class="placeholder">Done{count > 0 && `: ${counted(count, 'row')} affected`}.</p>;
  }
  return (
    <>
      {result.isCut && (
        <p class="notice">
          These are the first {counted(result.rows.length, 'row')}, and there may be more. Narrow the query, or use{' '}
          <code>tidegate export</code>.
        </p>
      )}
      {resultView.value === 'Chart' ? (
        <Chart table={result} sql={statement.sql} zone={zone} />
      ) : (
        <Grid table={result} />
      )}
    </>
  );
}

function download(table: Table): void {
  const link = document.createElement('a');
  link.href = URL.createObjectURL(new Blob([csvOf(table)], { type: 'text/csv' }));
  link.download = 'result.csv';
  link.click();
  URL.revokeObjectURL(link.href);
}
