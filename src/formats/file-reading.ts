import { T } from '../types/builtin-types.js';
import { PgError } from '../types/pg-error.js';
import { arrayOf, type Field, type PgType } from '../types/pg-type.js';
import type { ColumnRules } from './column-rules.js';
import type { LoadedColumn } from './copy-text.js';
import type { Survey, InferredColumn } from './file-table.js';
import { shown, type Notify } from './messages.js';
import type { ReadOptions } from './options.js';
import { valueConverter } from './values/convert-value.js';
import { inferType } from './values/infer-type.js';
import { Spelling } from './values/spelling.js';

export interface TargetColumn extends Field {
  readonly notNull?: boolean;
}

/** What a survey of a file implies: its columns' types, and how their values are to be converted. */
export class FileReading {
  readonly columns: readonly InferredColumn[];
  private readonly spelling: Spelling;

  constructor(
    private readonly survey: Survey,
    private readonly options: ReadOptions,
    private readonly rules: ColumnRules,
    private readonly notify: Notify,
  ) {
    this.columns = survey.columns.filter((column) => !rules.isOmitted(column.name));
    const evidence = this.columns.map((column) => column.evidence);
    this.spelling = new Spelling(evidence, options, survey.delimiter, notify);
  }

  /** The type that a new table gives a column. Undefined when the file has no value to tell by. */
  typeOf({ name, evidence, declared, many }: InferredColumn): PgType | undefined {
    const given = this.rules.typeOf(name);
    const type =
      given ?? declared ?? (this.options.allText ? T.text : inferType(name, evidence, this.spelling, this.notify));
    const keepsShape = !many || type?.element || (given && given.category === 'U');
    return keepsShape ? type : arrayOf(type ?? T.text);
  }

  /** Pairs each of the file's columns with the table's column of that name, or at that place if it has no names. */
  loadedColumns(target: readonly TargetColumn[], table: string, byPlace: boolean): LoadedColumn[] {
    const byName = new Map(target.map((column) => [column.name, column]));
    return this.columns.map((column, at) => {
      const found = byPlace && !this.survey.named ? target[at] : byName.get(column.name);
      if (!found) {
        const hint = `Give --rename ${column.name}=NAME to load it into another column, or --omit ${column.name} to leave it out.`;
        const message = `table ${table} has no column for ${shown(column.heading || column.name)}`;
        throw new PgError('undefined_column', message, { hint });
      }
      const { name, type, notNull } = found;
      const { declared, evidence } = column;
      const converter =
        declared?.oid === type.oid && declared.typmod === type.typmod
          ? { isNeedless: true, convert: (text: string) => text }
          : valueConverter(name, type.element ?? type, evidence, this.spelling);
      return { ...column, name, type, notNull, converter };
    });
  }
}
