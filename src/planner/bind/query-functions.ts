import type { Environment } from '../../catalog/environment.js';
import { PgError } from '../../types/pg-error.js';
import type { Row } from '../../types/value.js';
import { reference, select } from '../tree/build.js';
import type { Call } from '../tree/expression.js';
import type { Query } from '../tree/query.js';
import type { Scope } from './scope.js';
import { bindStoredSelect } from './stored.js';

/** Not a failure: binding cannot go on without these rows. Run the query, call `supply` and bind again. */
export class RowsNeeded extends Error {
  constructor(
    readonly sql: string,
    readonly supply: (rows: readonly Row[]) => void,
  ) {
    super('the statement cannot be bound without reading rows');
  }
}

/** By the statement that they were read for. */
const supplied = new WeakMap<Environment['statement'], Map<string, readonly Row[]>>();

/** The query that takes the place of a function written in SQL; undefined for any other function. */
export function expandQueryFunction({ routine, args }: Call, { binding, author }: Scope): Query | undefined {
  const { implementation } = routine;
  if (implementation.kind === 'staged') {
    const { stage, names } = implementation.rows(binding.env);
    const columns = names.map((name, at) => binding.slot(name, stage.columns[at].type));
    const targets = columns.map((slot) => binding.target(reference(slot), slot.name));
    binding.readsRows = true;
    return select(targets, { from: [{ kind: 'stage', alias: routine.name, stage, columns }] });
  }
  if (implementation.kind !== 'sqlQuery') return undefined;
  const values = args.map((arg) => {
    const plain = arg.kind === 'cast' && arg.operand.type.category === 'S' ? arg.operand : arg;
    if (plain.kind === 'constant') return plain.value as never;
    const message = `the arguments of ${routine.schema}.${routine.name} must be literals, since they decide its columns`;
    throw new PgError('feature_not_supported', message, { location: arg.location });
  });
  const { env } = binding;
  const rows = (sql: string): readonly Row[] => {
    const known = supplied.get(env.statement) ?? new Map<string, readonly Row[]>();
    supplied.set(env.statement, known);
    binding.readsRows = true;
    const found = known.get(sql);
    if (found) return found;
    throw new RowsNeeded(sql, (given) => known.set(sql, given));
  };
  return bindStoredSelect({ sql: implementation.query({ env, rows }, ...values), dependencies: [] }, binding, author);
}
