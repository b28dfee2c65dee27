import type { Zone } from '../../core/time/zone.js';
import type { Format } from '../formats.js';
import type { Quotes } from './csv-dialect.js';
import type { DateOrder } from './dates.js';
import type { EpochUnit } from './epochs.js';
import type { DecimalMark } from './numbers.js';

/** The flags of `tidegate import`, under the same names. What is left out is found out from the file. */
export interface ImportOptions {
  readonly into: string;
  /** Of times written without an offset. */
  readonly zone: Zone;
  readonly tags?: readonly string[];
  readonly skip?: readonly string[];
  readonly text?: readonly string[];
  readonly timeColumn?: string;
  readonly format?: Format;
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly headerLine?: number;
  readonly columns?: readonly string[];
  readonly quotes?: Quotes;
  readonly nullAsText?: boolean;
  readonly errorsAsNull?: boolean;
  readonly decimal?: DecimalMark;
  readonly dateOrder?: DateOrder;
  readonly epoch?: EpochUnit;
  readonly truncateTimes?: boolean;
  readonly spreadsheet?: boolean;
}
