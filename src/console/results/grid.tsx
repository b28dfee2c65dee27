import type { JSX } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { Table } from '../server/answer.js';
import { shownText } from './cells.js';
import { columnEdges, HEADER_HEIGHT, type Place, placeAfter, ROW_HEIGHT, reveal } from './grid-layout.js';
import { useSize } from './use-size.js';

/** Drawn beyond what is visible, so that scrolling shows no blank. */
const SPARE_ROWS = 12;
const SPARE_PIXELS = 400;

/** Only the visible cells are in the page, so the size of the result does not matter. The grid keeps the focus. */
export function Grid({ table }: { table: Table }): JSX.Element {
  const { columns, rows } = table;
  const grid = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(grid);
  const [scroll, setScroll] = useState({ top: 0, left: 0 });
  const [active, setActive] = useState<Place>();
  const edges = useMemo(() => columnEdges(table), [table]);

  const rowsPerPage = Math.max(1, Math.floor((height - HEADER_HEIGHT) / ROW_HEIGHT));
  const firstRow = Math.max(0, Math.floor(scroll.top / ROW_HEIGHT) - SPARE_ROWS);
  const visibleRows = rows.slice(firstRow, firstRow + rowsPerPage + 2 * SPARE_ROWS);
  const visibleColumns = [...columns.keys()].filter((column) => {
    return edges[column + 1] > scroll.left - SPARE_PIXELS && edges[column] < scroll.left + width + SPARE_PIXELS;
  });
  const boxOf = (column: number) => ({ left: `${edges[column]}px`, width: `${edges[column + 1] - edges[column]}px` });
  const numberBox = { width: `${edges[0]}px` };
  const activeCell = active && rows[active.row]?.[active.column];

  const onKeyDown = (event: KeyboardEvent): void => {
    const next = placeAfter(event, active ?? { row: 0, column: 0 }, table, rowsPerPage);
    if (next === undefined || grid.current === null || rows.length === 0) return;
    event.preventDefault();
    setActive(next);
    reveal(grid.current, next, edges);
  };
  const onCopy = (event: ClipboardEvent): void => {
    if (activeCell === undefined || getSelection()?.isCollapsed === false) return;
    event.preventDefault();
    event.clipboardData?.setData('text/plain', String(activeCell ?? ''));
  };

  return (
    <>
      <div
        ref={grid}
        class="grid"
        role="grid"
        aria-label="Rows"
        aria-rowcount={rows.length + 1}
        aria-colcount={columns.length}
        aria-activedescendant={activeCell === undefined ? undefined : 'active-cell'}
        tabIndex={0}
        style={{ '--row-height': `${ROW_HEIGHT}px`, '--header-height': `${HEADER_HEIGHT}px` }}
        onScroll={({ currentTarget }) => setScroll({ top: currentTarget.scrollTop, left: currentTarget.scrollLeft })}
        onFocus={() => setActive((place) => place ?? { row: 0, column: 0 })}
        onKeyDown={onKeyDown}
        onCopy={onCopy}
      >
        <div
          class="sheet"
          style={{ width: `${edges.at(-1)}px`, height: `${HEADER_HEIGHT + rows.length * ROW_HEIGHT}px` }}
        >
          <div class="row heading" role="row" aria-rowindex={1}>
            <div class="row-number" style={numberBox} />
            {visibleColumns.map((column) => (
              <div key={column} class={`cell ${columns[column].kind}`} role="columnheader" style={boxOf(column)}>
                {columns[column].name}
                <small>{columns[column].type}</small>
              </div>
            ))}
          </div>
          {visibleRows.map((cells, index) => {
            const row = firstRow + index;
            const top = `${HEADER_HEIGHT + row * ROW_HEIGHT}px`;
            return (
              <div key={row} class="row" role="row" aria-rowindex={row + 2} style={{ top }}>
                <div class="row-number" style={numberBox} aria-hidden="true">
                  {row + 1}
                </div>
                {visibleColumns.map((column) => (
                  <div
                    key={column}
                    id={row === active?.row && column === active.column ? 'active-cell' : undefined}
                    class={`cell ${columns[column].kind} ${cells[column] === null ? 'null' : ''}`}
                    role="gridcell"
                    aria-colindex={column + 1}
                    style={boxOf(column)}
                    onPointerDown={() => setActive({ row, column })}
                  >
                    {shownText(cells[column], columns[column])}
                  </div>
                ))}
              </div>
            );
          })}
        </div>
      </div>
      {active !== undefined && activeCell !== undefined && (
        <p class="whole-value">
          <b>{columns[active.column].name}</b>
          <span>{String(activeCell ?? 'NULL')}</span>
        </p>
      )}
    </>
  );
}
