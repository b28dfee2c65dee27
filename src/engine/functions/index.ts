import type { FunctionTable } from '../../sql/analyze/analysis.js';
import { GROUP_SERIES } from './bigobject/groups.js';
import type { FunctionFamily, Row, SqlFunction } from './definition.js';
import { AGGREGATES } from './rows/aggregates.js';
import { DISTRIBUTIONS } from './rows/distributions.js';
import { PICKS } from './rows/picks.js';
import { RANKINGS } from './rows/rankings.js';
import { RATES } from './rows/rates.js';
import { SELECTIONS } from './rows/selections.js';
import { SERIES } from './rows/series.js';
import { SCALAR_FAMILIES } from './scalars.js';

const ROWS_BY_FAMILY: Readonly<Record<string, Readonly<Record<string, Row<SqlFunction>>>>> = {
  ...SCALAR_FAMILIES,
  Aggregates: { ...AGGREGATES, ...DISTRIBUTIONS },
  Selections: { ...SELECTIONS, ...PICKS },
  'Time series': { ...SERIES, ...RATES, ...GROUP_SERIES },
  'With OVER': RANKINGS,
};

/** Every SQL function, in the sections of the function reference. */
export const FUNCTION_FAMILIES: readonly FunctionFamily[] = Object.entries(ROWS_BY_FAMILY).map(([title, rows]) => ({
  title,
  functions: Object.entries(rows).map(([name, row]) => ({ ...row, name })),
}));

function byName(isIncluded: (definition: SqlFunction) => boolean): ReadonlyMap<string, SqlFunction> {
  const definitions = FUNCTION_FAMILIES.flatMap((family) => family.functions).filter(isIncluded);
  return new Map(definitions.flatMap((one) => [one.name, ...(one.aliases ?? [])].map((name) => [name, one])));
}

const WITHOUT_OVER = byName(({ kind }) => kind !== 'ranking');
const WITH_OVER = byName(({ kind, allowsOver }) => kind === 'ranking' || allowsOver === true);

export const FUNCTIONS: FunctionTable = {
  find: (name, hasOver) => (hasOver ? WITH_OVER : WITHOUT_OVER).get(name),
  names: () => [...WITHOUT_OVER.keys(), ...WITH_OVER.keys()],
};
