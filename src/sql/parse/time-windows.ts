import { notSupported, SqlError } from '../../core/errors.js';
import { parseDuration } from '../../core/time/duration.js';
import type { Node } from '../syntax/node.js';
import { asValue, readColumn, readExpression } from './expressions.js';
import type { Fill, FillMode, TimeWindow, WindowLength } from './query-tree.js';
import { readInteger, readName, readString } from './terms.js';

export function readTimeWindow(node: Node): TimeWindow {
  const span = node.span;
  const lengths = node.all('windowLength').map(readWindowLength);
  const expressions = node.all('expression').map(readExpression);
  const lengthIn = (rule: string): WindowLength | undefined => {
    const clause = node.optional(rule);
    return clause && readWindowLength(clause.child('windowLength'));
  };
  switch (node.rule) {
    case 'interval': {
      const fill = node.optional('fill');
      const offset = node.has('AUTO') ? 'auto' : lengths[1];
      return {
        kind: 'interval',
        length: lengths[0],
        offset,
        sliding: lengthIn('sliding'),
        fill: fill && readFill(fill),
        span,
      };
    }
    case 'session':
      return { kind: 'session', column: readColumn(node.child('column')), gap: lengths[0], span };
    case 'stateWindow':
      return { kind: 'state', state: asValue(expressions[0]), trueFor: lengthIn('trueFor'), span };
    case 'eventWindow':
      return { kind: 'event', start: expressions[0], end: expressions[1], trueFor: lengthIn('trueFor'), span };
    case 'countWindow': {
      const [size, sliding = size] = node.all('integer').map(readInteger);
      return { kind: 'count', size, sliding, span };
    }
    default:
      throw notSupported('Anomaly detection (ANOMALY_WINDOW)', span.start);
  }
}

/** A length may be a duration, a count of ticks, or either in quotes. */
export function readWindowLength(node: Node): WindowLength {
  const text = node.has('string') ? readString(node).trim() : node.token.text;
  const value = /^\d+$/.test(text) ? BigInt(text) : parseDuration(text);
  if (value === undefined) {
    const advice = 'write a whole number and one of b, u, a, s, m, h, d, w, n, y';
    throw new SqlError('syntax', `${node.token.text} is not a duration: ${advice}`, node.span.start);
  }
  return { value, span: node.span };
}

export function readFill(node: Node): Fill {
  const mode = readName(node.child('fillMode')) as FillMode;
  return { mode, values: node.all('expression').map(readExpression), span: node.span };
}
