import type { Environment } from '../../../catalog/environment.js';
import { partitionsOf } from '../../../didgets/partitions.js';
import type { StatementContext } from '../../../executor/statement.js';
import { PgError } from '../../../types/pg-error.js';
import { changeColumn, changeDefinition } from '../tables/edit.js';
import { dropAttribute } from '../types/reshape.js';
import { addressKey, contains, dependentsOf, describe, type Address } from './dependencies.js';

interface Doomed {
  readonly address: Address;
  /** What it depends on. Absent when it was asked for, or goes without a word. */
  cause?: Address;
}

const MAX_LISTED = 100;

/** The targets and all that depends on them, each after its own dependents. */
function doomedBy(targets: readonly Address[], { catalog }: Environment): Doomed[] {
  const seen = new Map<string, Doomed>();
  const order: Doomed[] = [];
  const visit = (address: Address, cause?: Address): void => {
    const known = seen.get(addressKey(address));
    if (known) {
      if (!cause) known.cause = undefined;
      return;
    }
    const doomed = { address, cause };
    seen.set(addressKey(address), doomed);
    for (const { dependent, automatic } of dependentsOf(catalog, address).reverse()) {
      // A view cannot lose one column.
      const isView = catalog.get(dependent.id)?.subtype === 'local' && !dependent.isDefault;
      visit(isView ? { id: dependent.id } : dependent, automatic ? undefined : address);
    }
    const relation = address.constraint ? catalog.relation(address.id) : undefined;
    for (const { id, constraints } of relation ? partitionsOf(relation, catalog) : []) {
      const copy = constraints.find(({ inheritedFrom }) => inheritedFrom === address.constraint);
      if (copy) visit({ id, constraint: copy.id });
    }
    order.push(doomed);
  };
  for (const target of targets) visit(target);
  const isPartOfAnother = ({ address }: Doomed): boolean =>
    [{ id: address.id }, { id: address.id, column: address.column }].some(
      (whole) => !address.mapping && !contains(address, whole) && seen.has(addressKey(whole)),
    );
  return order.filter((doomed) => !isPartOfAnother(doomed));
}

function listed(lines: readonly string[]): string {
  const rest = lines.length - MAX_LISTED;
  return [...lines.slice(0, MAX_LISTED), ...(rest > 0 ? [`and ${rest} other objects`] : [])].join('\n');
}

function report(targets: readonly Address[], doomed: readonly Doomed[], cascade: boolean, env: Environment): void {
  const others = doomed.filter(({ cause }) => cause).reverse();
  if (others.length === 0) return;
  if (!cascade) {
    const message =
      targets.length === 1
        ? `cannot drop ${describe(targets[0], env)} because other objects depend on it`
        : 'cannot drop desired object(s) because other objects depend on them';
    throw new PgError('dependent_objects_still_exist', message, {
      detail: listed(
        others.map(({ address, cause }) => `${describe(address, env)} depends on ${describe(cause!, env)}`),
      ),
      hint: 'Use DROP ... CASCADE to drop the dependent objects too.',
    });
  }
  const lines = others.map(({ address }) => `drop cascades to ${describe(address, env)}`);
  if (lines.length === 1) env.notice({ severity: 'NOTICE', message: lines[0] });
  else
    env.notice({
      severity: 'NOTICE',
      message: `drop cascades to ${lines.length} other objects`,
      detail: listed(lines),
    });
}

/** A key's index and an identity's sequence go only with what they serve. */
function refuseInternal(target: Address, env: Environment): void {
  const record = env.catalog.get(target.id);
  let owner: Address | undefined;
  if (record?.type === 'index') {
    const key = env.catalog
      .relation(record.table)!
      .constraints.find((each) => 'index' in each && each.index === record.id);
    owner = record.partitionOf ? { id: record.partitionOf } : key && { id: record.table, constraint: key.id };
  } else if (record?.type === 'sequence' && record.ownedBy) {
    const { table, column } = record.ownedBy;
    const isIdentity = env.catalog.relation(table)!.columns.some(({ identity }) => identity?.sequence === record.id);
    owner = isIdentity ? { id: table, column } : undefined;
  }
  if (!owner) return;
  const message = `cannot drop ${describe(target, env)} because ${describe(owner, env)} requires it`;
  throw new PgError('dependent_objects_still_exist', message, {
    hint: `You can drop ${describe(owner, env)} instead.`,
  });
}

async function remove({ id, column, constraint, isDefault, mapping }: Address, env: Environment): Promise<void> {
  const { catalog, transaction } = env;
  const record = catalog.get(id);
  if (!record) return;
  if (mapping && record.type === 'connector') {
    await transaction.put({ ...record, mappings: record.mappings.filter((each) => each.id !== mapping) });
  } else if (constraint && record.type === 'type' && record.subtype === 'domain') {
    await transaction.put({ ...record, checks: record.checks.filter((each) => each.id !== constraint) });
  } else if (constraint) {
    await changeDefinition(id, env, ({ constraints }) => ({
      constraints: constraints.filter((each) => each.id !== constraint),
    }));
  } else if (column && record.type === 'type' && record.subtype === 'composite') {
    await dropAttribute(record, column, env);
  } else if (column && isDefault) {
    await changeColumn(id, column, { default: undefined }, env);
  } else if (column) {
    const { tag } = catalog.relation(id)!.columns.find(({ number }) => number === column)!;
    await changeDefinition(id, env, ({ columns }) => ({ columns: columns.filter(({ number }) => number !== column) }));
    if (tag) await transaction.remove(tag);
  } else {
    await transaction.remove(id);
  }
}

/** Drops objects with what depends on them. The caller has checked who may, and has the write lock. */
export async function dropObjects(
  targets: readonly Address[],
  cascade: boolean,
  { env }: Pick<StatementContext, 'env'>,
): Promise<void> {
  for (const target of targets) refuseInternal(target, env);
  const doomed = doomedBy(targets, env);
  report(targets, doomed, cascade, env);
  for (const { address } of doomed) await remove(address, env);
}
