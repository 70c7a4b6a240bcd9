/** The types that `%TYPE` and `%ROWTYPE` name. */

import { recordOf } from '../../types/builtin-types.js';
import type { Environment } from '../../catalog/environment.js';
import { NameResolver, qualifiedName } from '../../catalog/name-resolver.js';
import { PgError } from '../../types/pg-error.js';
import { withTypmod, type Field, type PgType } from '../../types/pg-type.js';

function fieldsOfRelation(names: readonly string[], resolver: NameResolver): readonly Field[] {
  const found = resolver.requireRelation(qualifiedName(names));
  if (found.kind === 'relation' || found.kind === 'system') return found.relation.columns;
  throw new PgError('wrong_object_type', `relation "${found.record.name}" does not have a composite type`);
}

export function typeOfColumn(names: readonly string[], resolver: NameResolver): PgType {
  if (names.length < 2)
    throw new PgError('syntax_error', `improper %TYPE reference (too few dotted names): ${names.join('.')}`);
  const column = fieldsOfRelation(names.slice(0, -1), resolver).find(({ name }) => name === names.at(-1));
  if (column) return withTypmod(column.type, column.type.typmod);
  throw new PgError('undefined_column', `column "${names.at(-1)}" of relation "${names.at(-2)}" does not exist`);
}

export function rowTypeNamed(names: readonly string[], env: Environment): PgType {
  const resolver = new NameResolver(env);
  const type = resolver.findType(qualifiedName(names));
  return type?.fields ? type : recordOf(fieldsOfRelation(names, resolver));
}
