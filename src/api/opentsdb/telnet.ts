import { readLines } from '../collectors/lines.js';
import { Points, type Reading } from '../collectors/points.js';
import { badPoint, type Cell, seriesOf, TEXT_TAG } from '../collectors/series.js';
import { fieldOf } from '../collectors/typed-value.js';
import { MAX_POINT_BYTES, timestampOf, VALUE_COLUMN } from './point.js';

const LINE = /^(?:put +)?([^ ]+) +([^ ]+) +([A-Za-z]?"(?:[^"\\]|\\.)*"|[^ ]+) +(.+)$/s;

/** Reads lines of the form `[put] metric timestamp value tag=value…`. */
export async function readTelnet(body: Buffer, reading: Reading): Promise<Points> {
  const points = new Points('ns', 'line', reading);
  await readLines(body, points, (start, end, line) => {
    if (end - start > MAX_POINT_BYTES) throw badPoint(`a line has at most ${MAX_POINT_BYTES} bytes`);
    const [, metric, timestamp, value, tags] = LINE.exec(body.toString('utf8', start, end)) ?? [];
    if (metric === undefined) throw badPoint('a line is metric timestamp value tag=value…, with at least one tag');
    const series = seriesOf(metric, tags.split(/ +/).map(tagOf), reading.naming);
    points.add(series, [fieldOf(VALUE_COLUMN, value)], timestampOf(timestamp), line);
  });
  return points;
}

function tagOf(pair: string): Cell {
  const [name, value, more] = pair.split('=', 3);
  if (!name || !value || more !== undefined) throw badPoint('a tag is key=value, with neither empty');
  return { name, type: TEXT_TAG, value: Buffer.from(value) };
}
