import type { Inference } from '../../../commands/foreign/infer-columns.js';
import { PgError } from '../../../types/pg-error.js';

export const EXTRAS = ['defaults', 'identity', 'checks', 'indexes', 'enums', 'types'] as const;
export type Extra = (typeof EXTRAS)[number];

const MOST_JOBS = 64;

export interface ImportOptions extends Omit<Inference, 'keepTypes' | 'keepCitext'> {
  readonly schema?: string;
  /** Names or patterns, in which `*` stands for any characters and `?` for one. */
  readonly tables?: readonly string[];
  readonly exclude?: readonly string[];
  /** For the only table. */
  readonly name?: string;
  readonly sourceSchema?: string;
  readonly fold?: readonly string[];
  readonly replace?: boolean;
  /** By table: a condition in the source's dialect, and the columns to bring. */
  readonly filters?: Readonly<Record<string, string>>;
  readonly columns?: Readonly<Record<string, readonly string[]>>;
  readonly including?: readonly Extra[];
  readonly matchKeys?: boolean;
  readonly strict?: boolean;
  readonly dryRun?: boolean;
  readonly jobs?: number;
  readonly refreshEvery?: string;
}

type Arguments = { readonly [Name in keyof Required<ImportOptions>]: unknown };

function invalid(message: string, hint?: string): PgError {
  return new PgError('invalid_parameter_value', message, { hint });
}

/** Reads a jsonb object that has a key for each table. */
function byTable<Value>(
  name: string,
  text: unknown,
  fits: (value: unknown) => value is Value,
  example: string,
): Record<string, Value> | undefined {
  if (text === null) return undefined;
  const parsed: unknown = JSON.parse(text as string);
  const isObject = typeof parsed === 'object' && parsed !== null && !Array.isArray(parsed);
  if (isObject && Object.values(parsed).every(fits)) return parsed as Record<string, Value>;
  throw invalid(`invalid value for "${name}"`, `Give an object with a key for each table, such as '${example}'.`);
}

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';
const isList = (value: unknown): value is string[] => Array.isArray(value) && value.length > 0 && value.every(isText);

function extras(words: readonly string[]): Extra[] {
  const unknown = words.find((word) => word !== 'all' && !EXTRAS.includes(word as Extra));
  if (unknown !== undefined)
    throw invalid(`an import cannot include "${unknown}"`, `It can include: ${EXTRAS.join(', ')}, or all.`);
  return EXTRAS.filter((extra) => words.includes(extra) || words.includes('all'));
}

/** Checks the arguments of didgets.import, which have their SQL types. NULL stands for an argument's default. */
export function importOptions(given: Arguments): ImportOptions {
  const values = Object.values(given);
  if (values.some((value) => value === '' || (Array.isArray(value) && value.includes(null)))) {
    throw invalid('the URL and the names for an import must not be null or empty');
  }
  const options: ImportOptions = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null));
  const { jobs = 1, including = [] } = options;
  if (jobs < 1 || jobs > MOST_JOBS) throw invalid(`"jobs" must be from 1 to ${MOST_JOBS}`);
  return {
    ...options,
    including: extras(including),
    filters: byTable('filters', given.filters, isText, '{"orders": "total > 0"}'),
    columns: byTable('columns', given.columns, isList, '{"orders": ["id", "total"]}'),
  };
}
