import type { Relation } from '../didgets/catalog.js';
import { T } from '../types/builtin-types.js';
import { quoteIdentifier } from '../types/identifiers.js';
import { PgError } from '../types/pg-error.js';
import { parseText } from '../types/text-form.js';
import type { StatementContext } from './statement.js';

/** The lasting table that a name in an argument means, as a cast to regclass reads it. */
export function namedTable({ env }: StatementContext, name: string): Relation {
  const relation = env.catalog.relation(parseText(T.regclass, name, env.format) as number);
  if (relation?.record.type !== 'table') throw new PgError('wrong_object_type', `"${name}" is not a table`);
  if (relation.record.subtype !== 'temporary') return relation;
  throw new PgError('feature_not_supported', `temporary table "${relation.name}" cannot be used here`);
}

export function qualified({ schema, name }: Relation): string {
  return `${quoteIdentifier(schema.name)}.${quoteIdentifier(name)}`;
}
