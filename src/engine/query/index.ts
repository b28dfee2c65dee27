export { HOST_FUNCTIONS } from '../functions/scalars.js';
export { runDelete } from './delete.js';
export { runExplain } from './explain.js';
export { describeQuery, readWhole, runQuery } from './select.js';
export { shortcutMetric } from './tally.js';
