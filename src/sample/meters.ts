// The smart meters that `tidegate demo` and the console load. Readings are a function of the meter and the time.

export interface SampleQuery {
  readonly title: string;
  readonly sql: string;
}

export const SAMPLE_DATABASE = 'demo';

const LOCATIONS = ['Lisbon', 'Nairobi', 'Osaka', 'Quito', 'Tromsø'];
const METER_COUNT = 10;
const MINUTE_MS = 60_000;
const MINUTES_PER_DAY = 1440;
const MINUTES_OF_READINGS = 7 * MINUTES_PER_DAY;

export const SAMPLE_ROW_COUNT = METER_COUNT * MINUTES_OF_READINGS;

export const SAMPLE_QUERIES: readonly SampleQuery[] = [
  {
    title: 'Hourly current in each location',
    sql: 'SELECT _wstart, location, ROUND(AVG(current), 2) AS amperes\nFROM meters\nPARTITION BY location\nINTERVAL(1h);',
  },
  {
    title: 'The newest reading of each meter',
    sql: 'SELECT tbname, location, LAST_ROW(ts), LAST_ROW(current)\nFROM meters\nPARTITION BY tbname\nORDER BY tbname;',
  },
  {
    title: 'Voltage sags',
    sql: 'SELECT _wstart, _wduration, tbname, MIN(voltage)\nFROM meters\nPARTITION BY tbname\nEVENT_WINDOW START WITH voltage < 210 END WITH voltage >= 210;',
  },
];

/** The statements that make the sample, up to `now`. The first fails if the database exists, so none touches other data. */
export function* sampleStatements(database: string, now: number): Generator<string> {
  yield `CREATE DATABASE ${database}`;
  yield `CREATE STABLE ${database}.meters (ts TIMESTAMP, current FLOAT, voltage INT, phase FLOAT)
         TAGS (location NCHAR(24), groupid INT)`;
  const firstMinute = Math.floor(now / MINUTE_MS) - MINUTES_OF_READINGS + 1;
  for (let meter = 0; meter < METER_COUNT; meter++) {
    const tags = `'${LOCATIONS[meter % LOCATIONS.length]}', ${1 + (meter % 3)}`;
    const rows = Array.from({ length: MINUTES_OF_READINGS }, (_, index) => reading(meter, firstMinute + index));
    yield `INSERT INTO ${database}.d${1001 + meter} USING ${database}.meters TAGS (${tags}) VALUES ${rows.join('')}`;
  }
}

function reading(meter: number, minute: number): string {
  const place = meter % LOCATIONS.length;
  const dayAngle = 2 * Math.PI * (minute / MINUTES_PER_DAY + place / 9);
  const weather = Math.sin(minute / 610 + place) + Math.sin(minute / 97 + meter) / 3;
  const daily = 2.2 * Math.sin(dayAngle) + 0.9 * Math.sin(2 * dayAngle);
  const current = 6 + 2.4 * place + daily + 0.7 * weather + noise(meter, minute);
  const isSag = noise(meter + METER_COUNT, Math.floor(minute / 6)) > 0.498;
  const voltage = Math.round((isSag ? 203 : 232) - current / 3 + 3 * noise(meter, -minute));
  const phase = 0.3 + current / 200 + noise(-meter, minute) / 50;
  return `(${minute * MINUTE_MS},${current.toFixed(2)},${voltage},${phase.toFixed(3)})`;
}

/** Between -0.5 and 0.5, and always the same for the same arguments. */
function noise(series: number, step: number): number {
  const scrambled = Math.sin(series * 12.9898 + step * 78.233) * 43_758.5453;
  return scrambled - Math.floor(scrambled) - 0.5;
}
