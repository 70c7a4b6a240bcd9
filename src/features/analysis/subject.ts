import type { Environment } from '../../catalog/environment.js';
import { NameResolver, qualifiedName } from '../../catalog/name-resolver.js';
import { parseQualifiedName, quoteIdentifier } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import { baseType, type Field, type PgType } from '../../types/pg-type.js';
import { flatType } from '../../types/shaped-array.js';

/** A column under study. */
export interface SubjectColumn extends Field {
  /** Its name as SQL. */
  readonly sql: string;
  /** Whether it is 3D. */
  readonly many: boolean;
  /** The type of one value. */
  readonly valueType: PgType;
}

/** A table or view under study. */
export interface Subject {
  readonly name: string;
  readonly schema: string;
  /** Its qualified name as SQL. */
  readonly sql: string;
  readonly columns: readonly SubjectColumn[];
  readonly primaryKey: readonly SubjectColumn[];
  column(name: string | null): SubjectColumn;
}

export function required(argument: string | null, name: string): string {
  if (argument !== null) return argument;
  throw new PgError('null_value_not_allowed', `the ${name} must not be null`);
}

/** The relation is named as in SQL, so it may be qualified or quoted. A column goes by its plain name. */
export function subjectNamed(env: Environment, given: string | null): Subject {
  const found = new NameResolver(env).requireRelation(qualifiedName(parseQualifiedName(required(given, 'table name'))));
  if (found.kind !== 'relation' && found.kind !== 'system')
    throw new PgError('wrong_object_type', `"${found.record.name}" is not a table or view`);
  const { name } = found.relation;
  const schema = found.kind === 'system' ? found.relation.schema : found.relation.schema.name;
  const columns = found.relation.columns.map(({ name: columnName, type }) => {
    const { element } = flatType(baseType(type));
    return {
      name: columnName,
      type,
      sql: quoteIdentifier(columnName),
      many: element !== undefined,
      valueType: element ?? type,
    };
  });
  const key = found.kind === 'relation' ? found.relation.constraints.find(({ kind }) => kind === 'primary') : undefined;
  const numbers = found.kind === 'relation' ? found.relation.columns.map(({ number }) => number) : [];
  return {
    name,
    schema,
    sql: `${quoteIdentifier(schema)}.${quoteIdentifier(name)}`,
    columns,
    primaryKey: key?.kind === 'primary' ? key.columns.map((number) => columns[numbers.indexOf(number)]) : [],
    column(wanted) {
      const exact = required(wanted, 'column name');
      const column =
        columns.find((each) => each.name === exact) ??
        columns.find((each) => each.name === exact.toLowerCase() || each.sql === exact);
      if (column) return column;
      throw new PgError('undefined_column', `column "${exact}" of relation "${name}" does not exist`);
    },
  };
}

/** SQL for a select list that gives each of a row's values once. Values with no equality compare as their text. */
export function eachValue({ sql, many, valueType }: SubjectColumn): string {
  const comparable = valueType.kind === 'json' ? `${sql}::text${many ? '[]' : ''}` : sql;
  return many ? `unnest(didgets.distinct_values(${comparable}))` : comparable;
}
