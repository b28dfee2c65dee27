/** TDengine's error codes, each with its stock phrase. Programs act on both. Sorted by number. */
const ERRORS = {
  networkUnavailable: [0x000b, 'Unable to establish connection'],
  overloaded: [0x0022, 'Out of memory in rpc queue'],
  notSupported: [0x0100, 'Operation not supported'],
  outOfMemory: [0x0102, 'Out of Memory'],
  fileDamaged: [0x0104, 'Data file corrupted'],
  internal: [0x0110, 'Unexpected generic error'],
  invalidSwitch: [0x011a, 'Invalid option'],
  diskFull: [0x0126, 'No enough disk space'],
  invalidTimestamp: [0x0127, 'Invalid timestamp format'],
  invalidOperation: [0x0200, 'Invalid operation'],
  invalidInsert: [0x0216, 'syntax error'],
  statementTooLong: [0x0219, 'SQL statement too long'],
  lineSyntax: [0x021b, 'Syntax error in Line'],
  valueOutOfRange: [0x0224, 'Value out of range'],
  queryKilled: [0x022d, 'Query killed'],
  notASupertable: [0x022f, 'Table is not a super table'],
  invalidEncoding: [0x0231, 'Invalid encode param'],
  invalidCompression: [0x0233, 'Invalid compress param'],
  invalidCompressionLevel: [0x0234, 'Invalid compress level param'],
  insufficientRights: [0x0303, 'Insufficient privilege for operation'],
  queryNotFound: [0x030e, 'Invalid connection id'],
  userDisabled: [0x0315, 'User is disabled'],
  userExists: [0x0350, 'User already exists'],
  userNotFound: [0x0351, 'Invalid user'],
  invalidPasswordFormat: [0x0353, 'Invalid password format'],
  authenticationFailed: [0x0357, 'Authentication failure'],
  supertableExists: [0x0360, 'STable already exists'],
  supertableNotFound: [0x0362, 'STable not exist'],
  tagExists: [0x0369, 'Tag already exists'],
  tagNotFound: [0x036a, 'Tag does not exist'],
  columnExists: [0x036b, 'Column already exists'],
  columnNotFound: [0x036c, 'Column does not exist'],
  functionExists: [0x0373, 'Func already exists'],
  functionNotFound: [0x0374, 'Func not exists'],
  databaseExists: [0x0381, 'Database already exists'],
  invalidDatabaseOptions: [0x0382, 'Invalid database options'],
  databaseNotFound: [0x0388, 'Database not exist'],
  singleSupertableDatabase: [0x03c5, 'Database is single stable mode'],
  indexNotFound: [0x0481, 'sma not exist'],
  indexExists: [0x0483, 'index already exists in db'],
  tableExists: [0x0603, 'Table already exists'],
  timestampOutOfRange: [0x060b, 'Timestamp data out of range'],
  tableInOtherSupertable: [0x061d, 'Table already exists in other stables'],
  jsonNotAllowed: [0x072d, 'Json not support in this place'],
  jsonInGrouping: [0x072e, 'Json not support in group/partition by'],
  geometryOperator: [0x0731, 'Geometry not support in this operator'],
  invalidJoinCondition: [0x0733, 'Not supported join on condition'],
  noAuthorization: [0x1105, 'no auth info input'],
  emptyRequest: [0x1106, 'request is empty'],
  blankStatement: [0x1107, 'no sql input'],
  unknownAuthorization: [0x1122, 'invalid type of Authorization'],
  invalidBasicAuthorization: [0x1124, 'invalid basic Authorization'],
  invalidTokenAuthorization: [0x1125, 'invalid taosd Authorization'],
  syntax: [0x2600, 'syntax error'],
  incompleteStatement: [0x2601, 'Incomplete SQL statement'],
  unknownColumn: [0x2602, 'Invalid column name'],
  tableNotFound: [0x2603, 'Table does not exist'],
  ambiguousColumn: [0x2604, 'Column ambiguously defined'],
  wrongValueType: [0x2605, 'Invalid value type'],
  misplacedAggregate: [0x2608, "There mustn't be aggregation"],
  invalidPosition: [0x2609, 'ORDER BY / GROUP BY item must be the number of a SELECT-list expression'],
  notGrouped: [0x260a, 'Not a GROUP BY expression'],
  notSelected: [0x260b, 'Not SELECTed expression'],
  notSingleGroup: [0x260c, 'Not a single-group group function'],
  tagCountMismatch: [0x260d, 'Tags number not matched'],
  unknownTag: [0x260e, 'Invalid tag name'],
  nameOrPasswordTooLong: [0x2610, 'Name or password too long'],
  passwordTooShort: [0x2611, 'Password too short or empty'],
  intervalTooSmall: [0x2615, 'Interval too small'],
  databaseNotSpecified: [0x2616, 'Database not specified'],
  invalidName: [0x2617, 'Invalid identifier name'],
  supertableInOtherDatabase: [0x2618, 'Corresponding super table not in this db'],
  invalidOption: [0x2619, 'Invalid option'],
  invalidSupertableOption: [0x261a, 'Invalid table option'],
  groupByWithWindow: [0x2624, "GROUP BY and WINDOW-clause can't be used together"],
  nestedAggregate: [0x2627, 'Aggregate functions do not support nesting'],
  invalidStateType: [0x2628, 'Only support STATE_WINDOW on integer/bool/varchar column'],
  stateOnTag: [0x2629, 'Not support STATE_WINDOW on tag column'],
  invalidSessionGap: [0x262b, 'SESSION gap should be fixed time window, and greater than 0'],
  invalidSessionColumn: [0x262c, 'Only support SESSION on primary timestamp column'],
  invalidOffsetUnit: [0x262e, "Cannot use 'year' as offset when interval is 'month'"],
  offsetTooLarge: [0x262f, 'Interval offset should be shorter than interval'],
  invalidSlidingUnit: [0x2630, 'Does not support sliding when interval is natural month/year'],
  slidingTooLarge: [0x2631, 'sliding value no larger than the interval value'],
  slidingTooSmall: [0x2632, 'sliding value can not less than 1% of interval value'],
  jsonTagNotAlone: [0x2633, 'Only one tag if there is a json tag'],
  columnCountMismatch: [0x2634, 'Query block has incorrect number of result columns'],
  misplacedSlimit: [0x2638, 'slimit/soffset only available for PARTITION/GROUP BY query'],
  supertableInBatchDrop: [0x263a, 'Cannot drop super table in batch'],
  invalidFillRange: [0x263b, 'Start(end) time of query range required or time range too large'],
  duplicateColumn: [0x263c, 'Duplicated column names'],
  tagsTooLong: [0x263d, 'Tags length exceeds max length'],
  rowTooLong: [0x263e, 'Row length exceeds max length'],
  wrongColumnCount: [0x263f, 'Illegal number of columns'],
  tooManyColumns: [0x2640, 'Too many columns'],
  firstColumnNotTimestamp: [0x2641, 'First column must be timestamp'],
  invalidColumnLength: [0x2642, 'Invalid column length for var length type'],
  wrongTagCount: [0x2643, 'Invalid number of tag columns'],
  permissionDenied: [0x2644, 'Permission denied'],
  invalidCountWindow: [0x2645, 'Invalid window'],
  noRowTimestamp: [0x2646, 'Invalid _c0 or _rowts expression'],
  invalidPassword: [0x2648, 'Invalid password'],
  invalidAlter: [0x2649, 'Invalid alter table statement'],
  cannotDropTimestamp: [0x264a, 'Primary timestamp column cannot be dropped'],
  invalidColumnChange: [0x264b, 'Only varbinary/binary/nchar/geometry column length could be modified'],
  noTableName: [0x264c, 'Invalid tbname pseudo column'],
  commentTooLong: [0x264e, 'Comment too long'],
  functionNotAllowed: [0x264f, 'Some functions are allowed only in the SELECT list of a query'],
  windowNotAllowed: [0x2650, 'Window query not supported'],
  cannotDropLastColumn: [0x2651, 'No columns can be dropped'],
  jsonColumn: [0x2652, 'Only tag can be json type'],
  valueTooLong: [0x2653, 'Value too long for column/tag'],
  fillNotAllowed: [0x2657, 'Fill not allowed'],
  misplacedWindowColumn: [0x2658, '_WSTART, _WEND and _WDURATION can only be used in window query'],
  invalidInterpClause: [0x265d, 'Invalid usage of RANGE clause, EVERY clause or FILL clause'],
  windowWithoutAggregate: [0x265e, 'No valid function in window query'],
  singleTableOnly: [0x265f, 'Only support single table'],
  tableLookupFailed: [0x2662, 'Fail to get table info, error: Table does not exist'],
  duplicateAlias: [0x2663, 'Not unique table/alias'],
  invalidJoin: [0x2664, 'Not supported join type'],
  tagsWithoutSupertable: [0x2665, 'Tags can only applied to super table and child table'],
  invalidExpression: [0x2667, 'Invalid usage of expr'],
  invalidBinaryValue: [0x266a, 'Invalid varbinary value'],
  multiColumnOperand: [0x2670, 'Operator not supported multi result'],
  invalidWindowOffset: [0x2673, 'Invalid WINDOW_OFFSET unit'],
  timelineRequired: [0x2674, 'Valid primary timestamp required'],
  invalidOrderKey: [0x2675, 'Invalid expr in order by clause'],
  keyNotSecondColumn: [0x2678, 'primary key column must be second column'],
  invalidKeyType: [0x2679, 'primary key column must be of type int, uint, bigint, ubigint, and varchar'],
  keyColumnChange: [0x267a, 'primary key column can not be added, modified, and dropped'],
  nullKey: [0x267b, 'Primary key column should not be null'],
  incompatibleFunctions: [0x2680, 'Some functions cannot appear in the select list at the same time'],
  invalidRegex: [0x2681, 'Syntax error in regular expression'],
  crossJoin: [0x2702, 'not support cross join'],
  unsupportedJoinCondition: [0x2703, 'Not supported join conditions'],
  functionFailed: [0x2800, 'Function internal error'],
  argumentCount: [0x2801, 'Invalid number of parameters'],
  argumentType: [0x2802, 'Invalid parameter data type'],
  argumentValue: [0x2803, 'Invalid parameter value'],
  duplicateTimestamps: [0x2805, 'Duplicate timestamps not allowed in function'],
  timeFormatMismatch: [0x2806, 'Func to_timestamp failed for format mismatch'],
  wrongTime: [0x2807, 'Func to_timestamp failed for wrong timestamp'],
  timeFormatUnsupported: [0x2808, 'Func to_timestamp failed for unsupported timestamp format'],
  invalidTimeUnit: [0x280a, 'Invalid function time unit'],
  timeUnitTooSmall: [0x280b, 'Time unit is too small'],
  argumentRange: [0x2811, 'Invalid parameter range'],
  cannotConvert: [0x3250, 'Cannot convert to specific type'],
  badRequest: [0xffff],
} satisfies Record<string, [code: number, phrase?: string]>;

export type ErrorName = keyof typeof ERRORS;

const CODES = Object.entries(ERRORS).map(([name, [code]]) => [name, code]);
export const ErrorCode: Readonly<Record<ErrorName, number>> = Object.fromEntries(CODES);

const PHRASES = new Map<number, string | undefined>(Object.values(ERRORS).map(([code, phrase]) => [code, phrase]));

/** A failure that is the user's to read. Any other error that reaches a protocol is a fault of ours. */
export class SqlError extends Error {
  readonly code: number;

  constructor(
    reason: ErrorName | number,
    message: string,
    /** Where in the statement the cause lies, in UTF-16 units. */
    readonly offset?: number,
  ) {
    super(message);
    this.code = typeof reason === 'number' ? reason : ErrorCode[reason];
  }
}

/** What TDengine's protocols say of a failure: the stock phrase of its code, then our explanation. */
export function describeFailure({ code, message }: SqlError): string {
  const phrase = PHRASES.get(code);
  // A failure that an upstream server worded has its phrase already.
  return phrase === undefined || message.includes(phrase) ? message : `${phrase}: ${message}`;
}

export function notSupported(feature: string, offset?: number): SqlError {
  return new SqlError('notSupported', `${feature} is not supported by Tidegate's embedded store`, offset);
}

/** Moves an error's offset into its message, as a line and column of `statement`. */
export function withPosition(error: unknown, statement: string): unknown {
  if (!(error instanceof SqlError) || error.offset === undefined) return error;
  const lines = statement.slice(0, error.offset).split('\n');
  const column = [...lines[lines.length - 1]].length + 1;
  return new SqlError(error.code, `${error.message} (line ${lines.length}, column ${column})`);
}

/** Takes that line and column out again, for a statement that was a translation of the user's. */
export function withoutPosition<Failure>(error: Failure): Failure {
  if (error instanceof SqlError) error.message = error.message.replace(/ \(line \d+, column \d+\)$/, '');
  return error;
}
