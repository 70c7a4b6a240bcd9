/**
 * Prints a bound query as MySQL that gives Postgres's answer, or gives up. Text is compared by its bytes, after a
 * looser test in the source's collation that an index can serve. Dates that are not in the calendar count as NULL.
 */

export { MIRRORED } from './conditions.js';
export { valueOf, type MysqlOperand } from './operands.js';
export { SelectPrinter, sortKeySql, type MysqlStatement, type MysqlTable, type PrintedSelect } from './select.js';
export { invalidDateRanges } from './times.js';
