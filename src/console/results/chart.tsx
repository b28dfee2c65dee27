import type { JSX } from 'preact';
import { useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type uPlot from 'uplot';
import type { Table } from '../server/answer.js';
import { theme } from '../state/preferences.js';
import { counted } from './cells.js';
import { type Line, linesOf, type Role, timeColumnOf, usualRoles } from './lines.js';
import { createPlot, type TimeRange } from './plot.js';
import { useSize } from './use-size.js';

const ROLE_NAMES: Readonly<Record<Role, string>> = { value: 'draw', partition: 'a line for each', unused: 'ignore' };

/** How each key moves the two ends of the visible range, as parts of its length. */
const MOVES: Readonly<Record<string, readonly [number, number]>> = {
  '+': [0.25, -0.25],
  '=': [0.25, -0.25],
  '-': [-0.5, 0.5],
  ArrowLeft: [-0.2, -0.2],
  ArrowRight: [0.2, 0.2],
};

export function Chart({ table, sql, zone }: { table: Table; sql: string; zone: string }): JSX.Element {
  const [chosen, setChosen] = useState<Readonly<Record<number, Role>>>({});
  const roles = useMemo(() => usualRoles(table, sql).map((role, index) => chosen[index] ?? role), [table, sql, chosen]);
  const hasTime = timeColumnOf(table) >= 0;
  const drawn = useMemo(() => (hasTime ? linesOf(table, roles) : undefined), [table, roles, hasTime]);
  if (drawn === undefined) return <p class="placeholder">A chart needs a timestamp column, such as _wstart.</p>;

  const { lines, linesLeftOut, rowsLeftOut } = drawn;
  return (
    <div class="chart">
      <div class="chart-roles">
        {table.columns.map(({ name, kind }, index) => {
          if (kind === 'time') return null;
          const offered: Role[] = kind === 'number' ? ['value', 'partition', 'unused'] : ['partition', 'unused'];
          return (
            <label key={index} class="chip">
              <select
                aria-label={`Use of ${name}`}
                value={roles[index]}
                onChange={(event) => setChosen({ ...chosen, [index]: event.currentTarget.value as Role })}
              >
                {offered.map((role) => (
                  <option key={role} value={role}>
                    {ROLE_NAMES[role]}
                  </option>
                ))}
              </select>
              {name}
            </label>
          );
        })}
      </div>
      {linesLeftOut > 0 && <p class="notice">{counted(linesLeftOut, 'more line')} not drawn.</p>}
      {rowsLeftOut > 0 && (
        <p class="notice">
          {counted(rowsLeftOut, 'row')} not drawn, because a line has one value at a time. Select tbname or a tag to
          tell the lines apart.
        </p>
      )}
      {lines.length > 0 ? <Plot lines={lines} zone={zone} /> : <p class="placeholder">There are no numbers to draw.</p>}
    </div>
  );
}

function Plot({ lines, zone }: { lines: readonly Line[]; zone: string }): JSX.Element {
  const canvas = useRef<HTMLDivElement>(null);
  const legend = useRef<HTMLDivElement>(null);
  const hidden = useRef(new Set<string>()).current;
  const [plot, setPlot] = useState<uPlot>();
  const [zoom, onZoom] = useState<TimeRange>();
  const size = useSize(canvas);

  useEffect(() => {
    if (canvas.current === null || legend.current === null) return undefined;
    const created = createPlot(canvas.current, { lines, zone, hidden, onZoom, legend: legend.current });
    setPlot(created);
    return () => created.destroy();
  }, [lines, zone, theme.value]);
  useEffect(() => plot?.setSize(size), [plot, size]);
  useEffect(() => (zoom === undefined ? plot?.setData(plot.data) : plot?.setScale('x', zoom)), [plot, zoom]);

  const onKeyDown = (event: KeyboardEvent): void => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === '0') onZoom(undefined);
    const move = MOVES[event.key];
    const { min, max } = plot?.scales.x ?? {};
    if (move === undefined || min === undefined || max === undefined) return;
    event.preventDefault();
    onZoom({ min: min + move[0] * (max - min), max: max + move[1] * (max - min) });
  };

  return (
    <>
      <div class="plot-frame">
        <div
          ref={canvas}
          class="plot"
          role="application"
          aria-label={`Chart of ${counted(lines.length, 'line')}. Plus and minus zoom, the arrows move, and 0 shows all.`}
          tabIndex={0}
          onKeyDown={onKeyDown}
          onDblClick={() => onZoom(undefined)}
        />
        {zoom !== undefined && (
          <button type="button" class="reset-zoom" onClick={() => onZoom(undefined)}>
            Reset zoom
          </button>
        )}
      </div>
      <div ref={legend} class="legend" />
    </>
  );
}
