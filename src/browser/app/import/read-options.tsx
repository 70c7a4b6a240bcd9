import type { ReactNode } from 'react';
import type { Failure } from '../../protocol.js';
import { Check, Field, Input, Select, type Choice } from '../ui/controls.js';
import { listed } from '../words.js';

const DETECT: Choice = ['', 'Detect'];

/** By the name of the command line's flag: its label, then its choices or what to type. */
const OPTIONS = {
  delimiter: ['Delimiter', [DETECT, ',', ';', ['\t', 'Tab'], '|']],
  encoding: ['Encoding', 'such as windows-1252'],
  'date-order': ['Date order', [DETECT, 'DMY', 'MDY', 'YMD']],
  decimal: ['Decimal mark', [DETECT, '.', ',']],
  header: ['Header line', 'a number; 0 for none'],
  'skip-lines': ['Skip lines', 'such as 2, 40'],
  null: ['Null', 'such as N/A, -'],
  escape: ['Escape', 'such as \\'],
  century: ['Century', 'such as 1930'],
  records: ['Records', 'such as data.items'],
} as const;

const SWITCHES = {
  fill: 'Fill short rows',
  'all-text': 'All as text',
  'keep-case': 'Keep case',
  verbatim: 'Keep spaces',
  'all-rows': 'Keep comments and notes',
  'no-quotes': 'Quotes are text',
  'add-columns': 'Add new columns',
  separate: 'A table for each file of an archive',
};

export type Reading = Readonly<Partial<Record<keyof typeof OPTIONS | keyof typeof SWITCHES, string>>>;

export function readOptions(reading: Reading): object {
  const { header, null: nulls, 'skip-lines': skipped } = reading;
  const options = {
    delimiter: reading.delimiter,
    encoding: reading.encoding,
    dateOrder: reading['date-order'],
    decimal: reading.decimal,
    escape: reading.escape,
    century: reading.century && Number(reading.century),
    records: reading.records,
    header: header && (Number(header) === 0 ? false : Number(header)),
    skipLines: skipped && listed(skipped).map(Number),
    nulls: nulls && listed(nulls),
    fill: reading.fill && true,
    allText: reading['all-text'] && true,
    keepCase: reading['keep-case'] && true,
    verbatim: reading.verbatim && true,
    allRows: reading['all-rows'] && true,
    quotes: reading['no-quotes'] && false,
    addColumns: reading['add-columns'] && true,
    separate: reading.separate && true,
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== '' && value !== undefined));
}

const LABELS = new Map<string, string>([
  ...Object.entries(OPTIONS).map(([flag, [label]]) => [flag, label] as const),
  ...Object.entries(SWITCHES),
  ['no-header', 'Header line 0'],
  ['type', 'Type'],
  ['sheet', 'Sheet'],
  ['all-sheets', 'All sheets'],
  ['table', 'All in one table'],
  ['rejects', 'Set bad rows aside'],
  ['split', 'Split at'],
  ['replace', 'Replace the table'],
]);

/** The importer's advice names flags of the command line. Here they are fields. */
export function withLabels(text: string): string {
  return text.replace(/(?<=^|[\s(])--([a-z-]+)/g, (flag, name: string) =>
    LABELS.has(name) ? `“${LABELS.get(name)}”` : flag,
  );
}

export function labelled(error: Failure | undefined): Failure | undefined {
  return error && { ...error, message: withLabels(error.message), hint: error.hint && withLabels(error.hint) };
}

export function ReadFields({ reading, onChange }: { reading: Reading; onChange(reading: Reading): void }): ReactNode {
  const keys = <Keyed extends object>(object: Keyed): (keyof Keyed)[] => Object.keys(object) as (keyof Keyed)[];
  return (
    <>
      <div className="fields narrow">
        {keys(OPTIONS).map((flag) => {
          const [label, choices] = OPTIONS[flag];
          const shared = {
            value: reading[flag] ?? '',
            onChange: (value: string) => onChange({ ...reading, [flag]: value }),
          };
          return (
            <Field key={flag} label={label}>
              {typeof choices === 'string' ? (
                <Input {...shared} placeholder={choices} />
              ) : (
                <Select {...shared} choices={choices} />
              )}
            </Field>
          );
        })}
      </div>
      <div className="row wrap loose">
        {keys(SWITCHES).map((flag) => (
          <Check
            key={flag}
            checked={!!reading[flag]}
            onChange={(on) => onChange({ ...reading, [flag]: on ? 'on' : '' })}
          >
            {SWITCHES[flag]}
          </Check>
        ))}
      </div>
    </>
  );
}
