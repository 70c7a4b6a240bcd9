import { queryFunction, sqlProcedure } from '../../functions/registry/define.js';
import type { SqlSite } from '../../functions/registry/implementation.js';
import type { Routine } from '../../functions/registry/routine.js';
import { quoteIdentifier, quoteLiteral } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { required, subjectNamed, type Subject, type SubjectColumn } from './subject.js';

type Arguments = [
  relation: string | null,
  column: string | null,
  transform: string | null,
  first: string | null,
  second: string | null,
];

/** A column's new value, as SQL over its row. */
interface Cleaning {
  readonly subject: Subject;
  readonly column: SubjectColumn;
  readonly value: string;
  /** Set when the column becomes 3D. */
  readonly newType?: string;
}

const WHITE_SPACE = quoteLiteral(' \t\r\n\u00a0');
const TRANSFORMS = 'trim, lower, upper, title, replace, split, merge, dedupe';

function cleaning({ env }: Pick<SqlSite, 'env'>, ...[relation, name, transform, first, second]: Arguments): Cleaning {
  const subject = subjectNamed(env, relation);
  const column = subject.column(name);
  const { sql, many, valueType } = column;
  const cell = `${subject.sql}.${sql}`;
  const refuse = (need: string): never => {
    throw new PgError(
      'datatype_mismatch',
      `${transform} needs ${need}, but "${column.name}" is of type ${column.type.displayName}`,
    );
  };
  const onText = (): void => void (valueType.category === 'S' || refuse('a column of text'));
  const ifSet = (value: string): string => `CASE WHEN ${cell} IS NOT NULL THEN ${value} END`;
  const onEach = (change: (value: string) => string): Cleaning => {
    onText();
    return {
      subject,
      column,
      value: many
        ? ifSet(`ARRAY(SELECT ${change('u.v')} FROM unnest(${cell}) WITH ORDINALITY u(v, n) ORDER BY u.n)`)
        : change(cell),
    };
  };

  switch (required(transform, 'transform').toLowerCase()) {
    case 'trim':
      return onEach((value) => `btrim(${value}, ${first === null ? WHITE_SPACE : quoteLiteral(first)})`);
    case 'lower':
      return onEach((value) => `lower(${value})`);
    case 'upper':
      return onEach((value) => `upper(${value})`);
    case 'title':
      return onEach((value) => `initcap(${value})`);
    case 'replace':
      return onEach(
        (value) =>
          `replace(${value}, ${quoteLiteral(required(first, 'text to replace'))}, ${quoteLiteral(second ?? '')})`,
      );
    case 'split': {
      onText();
      const separator = quoteLiteral(first ?? ',');
      const parts = `string_to_array(${many ? `array_to_string(${cell}, ${separator})` : cell}, ${separator})`;
      return { subject, column, value: `didgets.trimmed_values(${parts})`, newType: many ? undefined : 'text[]' };
    }
    case 'merge': {
      const other = subject.column(first);
      const added = `${subject.sql}.${other.sql}`;
      if (many)
        return { subject, column, value: `CASE WHEN ${added} IS NULL THEN ${cell} ELSE ${cell} || ${added} END` };
      onText();
      const separator = quoteLiteral(second ?? ' ');
      const text = other.many ? `nullif(array_to_string(${added}, ${separator}), '')` : `${added}::text`;
      return { subject, column, value: `coalesce(${cell} || ${separator} || ${text}, ${cell}, ${text})` };
    }
    case 'dedupe':
      return many ? { subject, column, value: `didgets.distinct_values(${cell})` } : refuse('a 3D column');
    default:
      throw new PgError('invalid_parameter_value', `unknown transform "${transform}"`, {
        hint: `Use one of ${TRANSFORMS}.`,
      });
  }
}

function changes({ subject, column, value }: Cleaning): string {
  return `(${value})::text IS DISTINCT FROM ${subject.sql}.${column.sql}::text`;
}

function preview(site: SqlSite, ...args: Arguments): string {
  const planned = cleaning(site, ...args);
  const { subject, column, value } = planned;
  return `SELECT before, after, count(*) AS count
    FROM (SELECT ${column.sql} AS before, ${value} AS after FROM ${subject.sql} WHERE ${changes(planned)}) c
    GROUP BY before, after ORDER BY count DESC, before`;
}

function clean(site: Pick<SqlSite, 'env'>, ...args: Arguments): string[] {
  const planned = cleaning(site, ...args);
  const { subject, column, value, newType } = planned;
  if (newType) return [`ALTER TABLE ${subject.sql} ALTER COLUMN ${column.sql} TYPE ${newType} USING ${value}`];
  return [`UPDATE ${subject.sql} SET ${column.sql} = ${value} WHERE ${changes(planned)}`];
}

/** A view with a row for each value, for tools that cannot read arrays. */
function flatten(
  { env }: Pick<SqlSite, 'env'>,
  relation: string | null,
  name: string | null,
  viewName: string | null,
): string[] {
  const subject = subjectNamed(env, relation);
  const column = subject.column(name);
  if (!column.many)
    throw new PgError('datatype_mismatch', `column "${column.name}" of "${subject.name}" is not a 3D column`);
  const key = subject.primaryKey.map(({ sql }) => sql);
  if (key.length === 0) {
    throw new PgError(
      'object_not_in_prerequisite_state',
      `"${subject.name}" has no primary key to join the flattened values by`,
      {
        hint: 'Add one, such as: ALTER TABLE ... ADD COLUMN id bigint GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY.',
      },
    );
  }
  const view = `${quoteIdentifier(subject.schema)}.${quoteIdentifier(viewName ?? `${subject.name}_${column.name}`)}`;
  const keys = key.length === 1 ? `${key[0]} AS key` : key.join(', ');
  return [`CREATE VIEW ${view} AS SELECT ${keys}, unnest(${column.sql}) AS value FROM ${subject.sql}`];
}

const PARAMETERS = '(table_name text, column_name text, transform text, first text = null, second text = null)';

export const cleaningEntries: Routine[] = [
  queryFunction(`didgets.preview${PARAMETERS}`, preview),
  sqlProcedure(`didgets.clean${PARAMETERS}`, clean),
  sqlProcedure('didgets.flatten(table_name text, column_name text, view_name text = null)', flatten),
];
