import { PgError } from '../../types/pg-error.js';
import { shown, type Notify } from '../messages.js';
import type { DateOrder, DecimalMark, ReadOptions } from '../options.js';
import type { ColumnStatistics, Sample } from './column-statistics.js';
import { USUAL_CENTURY } from './dates.js';

export const DECIMAL_HINT = 'Give --decimal . if it has a decimal point, or --decimal , if it has a decimal comma.';
export const DATE_ORDER_HINT = 'Give --date-order DMY if the day comes first, or --date-order MDY if the month does.';

function only<Choice>(choices: readonly (Choice | undefined)[]): Choice | undefined {
  const distinct = new Set(choices.filter((choice) => choice !== undefined));
  return distinct.size === 1 ? [...distinct][0] : undefined;
}

/** The mark that a column's own numbers leave possible, if they rule out just one. */
function provenMark({ numbers: { byMark } }: ColumnStatistics): DecimalMark | undefined {
  return only([byMark[','].refuted && '.', byMark['.'].refuted && (',' as const)]);
}

function provenOrder({ moments: { refuted } }: ColumnStatistics): DateOrder | undefined {
  return only([refuted.MDY && 'DMY', refuted.DMY && ('MDY' as const)]);
}

function place(column: string, { text, line }: Sample): string {
  return `line ${line}, column ${shown(column)}: ${shown(text)}`;
}

/**
 * Settles how a file writes its numbers and dates: by the user's word, else by a column's own values, else by the
 * other columns. What none of them settles is an error, never a guess.
 */
export class Spelling {
  private readonly fileMark: DecimalMark | undefined;
  private readonly fileOrder: DateOrder | undefined;

  constructor(
    columns: readonly ColumnStatistics[],
    private readonly options: ReadOptions,
    private readonly delimiter: string | undefined,
    private readonly notify: Notify,
  ) {
    const mostly = (count: (evidence: ColumnStatistics) => number): ColumnStatistics[] =>
      columns.filter((evidence) => count(evidence) * 2 > evidence.count);
    this.fileMark = only(mostly(({ numbers }) => numbers.count - numbers.doubts.groups).map(provenMark));
    this.fileOrder = only(mostly(({ moments }) => moments.count - moments.doubtful).map(provenOrder));
  }

  /** Whether 1 234 and 1.234.567 are likely to be numbers in this file. */
  get groupsDigits(): boolean {
    return this.expectsCommas || this.fileMark === ',';
  }

  /** Whether a decimal comma would be no surprise. */
  get expectsCommas(): boolean {
    return this.options.decimal === ',' || this.delimiter === ';';
  }

  get century(): number {
    return this.options.century ?? USUAL_CENTURY;
  }

  /** Tells how a column's two-digit years are read, unless the user has said so. */
  noteShortYears(column: string, { moments: { shortYear } }: ColumnStatistics, order: DateOrder | undefined): void {
    if (!shortYear || this.options.century !== undefined) return;
    const reading = `${order ? `in the order ${order} ` : ''}as ${USUAL_CENTURY} to ${USUAL_CENTURY + 99}`;
    this.notify(
      `column ${shown(column)} has two-digit years, such as ${shown(shortYear.text)} on line ${shortYear.line}, read ${reading} (--century 1900 reads them as 1900 to 1999)`,
    );
  }

  get hasDateOrder(): boolean {
    return (this.options.dateOrder ?? this.fileOrder) !== undefined;
  }

  /** Undefined when the column holds both kinds, or was not seen whole. */
  markOf(column: string, evidence: ColumnStatistics): DecimalMark | undefined {
    const { ambiguous, byMark } = evidence.numbers;
    const settled = this.options.decimal ?? provenMark(evidence);
    if (settled || byMark['.'].refuted) return settled;
    if (!ambiguous) return evidence.count > 0 && evidence.isComplete ? '.' : undefined;
    const hasComma = ambiguous.text.includes(',');
    const semicolons = this.delimiter === ';';
    if (!hasComma && (this.fileMark === '.' || (!this.fileMark && !semicolons))) return '.';
    // Where commas part the cells, the decimal mark is hardly ever a comma.
    const likely = this.fileMark ?? (this.delimiter === ',' ? '.' : undefined);
    if (!likely || (!hasComma && !semicolons)) {
      throw new PgError('invalid_text_representation', `${place(column, ambiguous)} may be a fraction or thousands`, {
        hint: DECIMAL_HINT,
      });
    }
    const reading = hasComma === (likely === ',') ? 'a fraction' : 'thousands';
    this.notify(`${place(column, ambiguous)} was read as ${reading} (--decimal names the decimal mark)`);
    return likely;
  }

  /** Undefined when the column holds both kinds, or was not seen whole. */
  orderOf(column: string, evidence: ColumnStatistics): DateOrder | undefined {
    const { ambiguous, refuted, usual } = evidence.moments;
    const settled = this.options.dateOrder ?? provenOrder(evidence);
    if (settled || refuted.DMY) return settled;
    if (!ambiguous) return evidence.count > 0 && evidence.isComplete ? 'DMY' : undefined;
    const likely = usual ?? this.fileOrder;
    if (!likely) {
      const message = `${place(column, ambiguous)} is ambiguous: its day or its month may come first`;
      throw new PgError('invalid_datetime_format', message, { hint: DATE_ORDER_HINT });
    }
    const first = likely === 'DMY' ? 'day' : 'month';
    this.notify(`${place(column, ambiguous)} was read with the ${first} first (--date-order changes that)`);
    return likely;
  }
}
