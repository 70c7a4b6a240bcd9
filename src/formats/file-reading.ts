import { T } from '../types/builtin-types.js';
import { PgError } from '../types/pg-error.js';
import { arrayOf, type Field, type PgType } from '../types/pg-type.js';
import { formatType } from '../types/typmod.js';
import type { ColumnRules } from './column-rules.js';
import type { LoadedColumn } from './copy-text.js';
import type { Survey, InferredColumn } from './file-table.js';
import { shown, type Notify } from './messages.js';
import type { ReadOptions } from './options.js';
import { valueConverter } from './values/convert-value.js';
import { at, inferType, noteNumberDoubts, sizeOf, type Size } from './values/infer-type.js';
import { Spelling } from './values/spelling.js';

export interface TargetColumn extends Field {
  readonly notNull?: boolean;
  /** Set when an import chose its type, and not the user. */
  readonly inferred?: boolean;
}

/** What a survey of a file implies: its columns' types, and how their values are to be converted. */
export class FileReading {
  readonly columns: readonly InferredColumn[];
  private readonly spelling: Spelling;
  private readonly notify: Notify;

  constructor(
    readonly name: string,
    private readonly survey: Survey,
    private readonly options: ReadOptions,
    private readonly rules: ColumnRules,
    notify: Notify,
    /** Whether its table also gets, or already has, the rows of other files. */
    private readonly joinsOthers = false,
  ) {
    this.notify = (message) => notify(`${name}: ${message}`);
    this.columns = survey.columns.filter((column) => !rules.isOmitted(column.name));
    const evidence = this.columns.map((column) => column.evidence);
    this.spelling = new Spelling(evidence, options, survey.delimiter, this.notify);
  }

  get columnNames(): string[] {
    return this.columns.map(({ name }) => name);
  }

  /** The type that a new table gives a column. Undefined when the file has no value to tell by. */
  typeOf({ name, evidence, declared, many }: InferredColumn): PgType | undefined {
    const given = this.rules.chosenType(name);
    const type =
      given ?? declared ?? (this.options.allText ? T.text : inferType(name, evidence, this.spelling, this.notify));
    const keepsShape = !many || type?.element || (given && given.category === 'U');
    return keepsShape ? type : arrayOf(type ?? T.text);
  }

  chosenType(name: string): PgType | undefined {
    return this.rules.chosenType(name);
  }

  isChosen(name: string): boolean {
    return this.rules.isChosen(name);
  }

  /** The size of a column's numbers. */
  sizeOf({ name, evidence }: InferredColumn): Size {
    return sizeOf(evidence.numbers, this.spelling.markOf(name, evidence) ?? '.');
  }

  noteMixedTypes({ name }: InferredColumn, earlier: PgType, own: PgType): void {
    const types = `${formatType(own)} here and ${formatType(earlier)} in an earlier file`;
    this.notify(`column ${shown(name)} is text, since it is ${types} (--type ${name}=TYPE gives it one type)`);
  }

  /** Each of the file's columns with the table's column of that name, or at that place if the file has no names. */
  paired(target: readonly TargetColumn[], byPlace: boolean): [InferredColumn, TargetColumn | undefined][] {
    const byName = new Map(target.map((column) => [column.name, column]));
    const isPlaced = (column: InferredColumn): boolean =>
      byPlace && !this.survey.named && column.constant === undefined;
    return this.columns.map((column, place) => [column, isPlaced(column) ? target[place] : byName.get(column.name)]);
  }

  loadedColumns(target: readonly TargetColumn[], table: string, byPlace: boolean): LoadedColumn[] {
    return this.paired(target, byPlace).flatMap(([column, found]) => {
      if (found) return this.loadedColumn(column, found);
      const message = `table ${table} has no column for ${shown(column.heading || column.name)}`;
      if (!column.isPartition) {
        const hint = `Give --add-columns to add it, --rename ${column.name}=NAME to load it into another column, or --omit ${column.name} to leave it out.`;
        throw new PgError('undefined_column', message, { hint });
      }
      this.notify(`${message}, which its folder names (--add-columns adds it)`);
      return [];
    });
  }

  private loadedColumn(column: InferredColumn, { name, type, notNull, inferred }: TargetColumn): LoadedColumn {
    const { declared, evidence } = column;
    const valueType = type.element ?? type;
    const converter =
      declared?.oid === type.oid && declared.typmod === type.typmod
        ? { isNeedless: true, convert: (text: string) => text }
        : valueConverter(name, valueType, evidence, this.spelling);
    const marks = [...evidence.missing.values()];
    const readsMissing = inferred === true && marks.length > 0 && valueType.category !== 'S' && !declared;
    if (readsMissing) {
      this.notify(
        `column ${shown(name)} has ${marks.map(at).join(' and ')}, read as NULL (--type ${name}=text keeps the text)`,
      );
    }
    if (inferred && valueType.category === 'N')
      noteNumberDoubts(name, evidence, this.spelling, this.notify, this.joinsOthers);
    return { ...column, name, type, notNull, converter, readsMissing };
  }
}
