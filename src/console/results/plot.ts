import uPlot from 'uplot';
import type { Line } from './lines.js';

/** Each is legible on both themes. After the last, they repeat with dashes. */
const COLOURS = [
  '#0e9aa7',
  '#e8833a',
  '#7c6fe8',
  '#d94f7e',
  '#58a83c',
  '#3b82e6',
  '#c2a011',
  '#9a7b66',
  '#c653d6',
  '#7f8fa0',
];
const DASHES = [[], [8, 4], [2, 4]];
const MARKER_STYLES = ['solid', 'dashed', 'dotted'];
const AXIS_FONT = '12px system-ui, sans-serif';
const AXIS_CHARACTER_WIDTH = 7;

const [SECOND, MINUTE, HOUR, DAY] = [1000, 60_000, 3_600_000, 86_400_000];
/** For each step between ticks: the label, then those for a new year, month, day, hour, minute and second. */
const TIME_LABELS = [
  [365 * DAY, '{YYYY}', null, null, null, null, null, null, 1],
  [28 * DAY, '{MMM}', '\n{YYYY}', null, null, null, null, null, 1],
  [DAY, '{MMM} {D}', '\n{YYYY}', null, null, null, null, null, 1],
  [HOUR, '{HH}:{mm}', '\n{MMM} {D}, {YYYY}', null, '\n{MMM} {D}', null, null, null, 1],
  [MINUTE, '{HH}:{mm}', '\n{MMM} {D}, {YYYY}', null, '\n{MMM} {D}', null, null, null, 1],
  [SECOND, '{HH}:{mm}:{ss}', '\n{MMM} {D}, {YYYY}', null, '\n{MMM} {D}', null, null, null, 1],
  [1, '{ss}.{fff}', '\n{MMM} {D} {HH}:{mm}', null, '\n{MMM} {D} {HH}:{mm}', null, '\n{HH}:{mm}', null, 1],
];
const LEGEND_TIME = uPlot.fmtDate('{YYYY}-{MM}-{DD} {HH}:{mm}:{ss}.{fff}');

export interface TimeRange {
  readonly min: number;
  readonly max: number;
}

export interface PlotOptions {
  readonly lines: readonly Line[];
  readonly zone: string;
  readonly legend: HTMLElement;
  /** The labels of the lines that the user has hidden. The plot keeps it up to date. */
  readonly hidden: Set<string>;
  onZoom(range: TimeRange | undefined): void;
}

/** Draws the lines in the element's current colours. Zooming is left to `onZoom`, so that it outlives the plot. */
export function createPlot(element: HTMLElement, { lines, zone, legend, hidden, onZoom }: PlotOptions): uPlot {
  const { color, borderTopColor } = getComputedStyle(element);
  const rule = { stroke: borderTopColor, width: 1 };
  const axis = { stroke: color, font: AXIS_FONT, grid: rule, ticks: rule };
  const inZone = (time: number): Date => uPlot.tzDate(new Date(time), zone);

  const options: uPlot.Options = {
    width: element.clientWidth,
    height: element.clientHeight,
    ms: 1,
    tzDate: inZone,
    padding: [12, 24, 0, 0],
    axes: [
      { ...axis, values: TIME_LABELS, space: 80 },
      { ...axis, size: (_, labels) => axisWidthFor(labels) },
    ],
    series: [
      { label: 'time', value: (_, time) => (time === null ? '' : LEGEND_TIME(inZone(time))) },
      ...lines.map(({ label }, index) => seriesOf(label, index, !hidden.has(label))),
    ],
    legend: {
      mount: (_, table) => legend.replaceChildren(table),
      markers: { dash: (_, index) => MARKER_STYLES[styleOf(index - 1)] },
    },
    cursor: { y: false, drag: { setScale: false }, bind: { dblclick: () => null } },
    hooks: {
      setSelect: [(plot) => zoomToSelection(plot, onZoom)],
      setSeries: [
        (_, index, { show }) => {
          if (index === null || show === undefined) return;
          if (show) hidden.delete(lines[index - 1].label);
          else hidden.add(lines[index - 1].label);
        },
      ],
    },
  };
  const plot = new uPlot(options, uPlot.join(lines.map(({ times, values }) => [times, values])), element);
  for (const label of legend.querySelectorAll<HTMLElement>('.u-series:not(:first-child) th')) makeKeyable(label);
  return plot;
}

/** uPlot asks once before it has any labels. */
function axisWidthFor(labels: readonly (string | null)[] | null): number {
  const lengths = (labels ?? []).map((label) => label?.length ?? 0);
  return 24 + AXIS_CHARACTER_WIDTH * Math.max(3, ...lengths);
}

/** uPlot's legend hides a line only at a click. */
function makeKeyable(label: HTMLElement): void {
  label.tabIndex = 0;
  label.role = 'button';
  label.addEventListener('keydown', ({ key }) => {
    if (key === 'Enter' || key === ' ') label.click();
  });
}

function styleOf(index: number): number {
  return Math.floor(index / COLOURS.length) % DASHES.length;
}

function seriesOf(label: string, index: number, show: boolean): uPlot.Series {
  return {
    label,
    show,
    stroke: COLOURS[index % COLOURS.length],
    dash: DASHES[styleOf(index)],
    width: 1.5,
    value: (_, value) => String(value ?? ''),
  };
}

function zoomToSelection(plot: uPlot, onZoom: PlotOptions['onZoom']): void {
  const { left, width } = plot.select;
  if (width > 0) onZoom({ min: plot.posToVal(left, 'x'), max: plot.posToVal(left + width, 'x') });
  plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
}
