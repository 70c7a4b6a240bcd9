/** The constraints and indexes that the server is to have for a table. */

import type { Column, Table } from '../../../didgets/catalog.js';
import { columnType } from '../../../didgets/record-types.js';
import type {
  CheckConstraint,
  Constraint,
  ForeignKeyConstraint,
  IndexDidget,
  IndexKey,
  KeyConstraint,
  StoredSql,
} from '../../../didgets/records.js';
import type { RemoteRule, RemoteStorage } from '../../../didgets/remote-storage.js';
import type { StatementContext } from '../../../executor/statement.js';
import { bindStoredScalar } from '../../../planner/bind/index.js';
import { directionSql } from '../../../planner/emit/postgres/calls.js';
import { isAnyValueSubquery } from '../../../planner/rewrite/pushdown/postgres-any-value.js';
import { is, select } from '../../../planner/tree/build.js';
import type { Expression, IsTest } from '../../../planner/tree/expression.js';
import type { Select } from '../../../planner/tree/query.js';
import { findExpression } from '../../../planner/tree/traverse.js';
import { numericForm } from '../../../types/pg-type.js';
import { hasAnalysisSql } from '../read/analysis-sql.js';
import { ClusterShipper } from '../read/cluster-shipper.js';
import { asForeignTables } from '../read/foreign-tables.js';
import { isSamePlace, remoteColumnSql, remoteTableSql, ruleName } from '../remote-names.js';
import { isComputable, remoteType } from '../remote-types.js';
import { ServerLink } from '../server/server-link.js';
import { foreignKeysOf, requireShardColumn, unenforceable } from './limits.js';

export function remoteRulesOf(
  table: Table,
  storage: RemoteStorage,
  link: ServerLink,
  context: StatementContext,
): RemoteRule[] {
  const writer = new RuleWriter({ ...table, record: { ...table.record, storedOn: storage } }, link, context);
  return [
    ...table.columns.map((column) => writer.guard(column)),
    ...table.constraints.map((rule) => (rule.kind === 'check' ? writer.check(rule) : undefined)),
    ...table.indexes.map((index) => writer.index(index)),
    ...foreignKeysOf(table).map((key) => writer.foreignKey(key)),
  ].filter((rule) => rule !== undefined);
}

export function dropRuleSql(storage: RemoteStorage, { kind, name }: RemoteRule): string {
  if (kind === 'index') return `DROP INDEX IF EXISTS ${remoteTableSql({ ...storage, name })}`;
  return `ALTER TABLE ${remoteTableSql(storage)} DROP CONSTRAINT IF EXISTS ${name}`;
}

/** The operator classes that every Postgres has. One of an extension's makes the index the pod's own affair. */
const BUILT_IN_CLASSES = /^(jsonb_(path_)?ops|array_ops|(text|varchar|bpchar)_pattern_ops)$/;

function timing({ deferrable, initiallyDeferred }: Constraint): string {
  return `${deferrable ? ' DEFERRABLE' : ''}${initiallyDeferred ? ' INITIALLY DEFERRED' : ''}`;
}

class RuleWriter {
  private readonly storage: RemoteStorage;

  constructor(
    private readonly table: Table,
    private readonly link: ServerLink,
    private readonly context: StatementContext,
  ) {
    this.storage = table.record.storedOn!;
  }

  /** Keeps out the values that Postgres's type has and the pod's lacks, since some writes never pass through the pod. */
  guard({ number, type: own }: Column): RemoteRule | undefined {
    const [type, column] = [remoteType(own), remoteColumnSql(this.storage, number)];
    const name = ruleName(this.storage, 'g', number);
    if (type.kind === 'array' && !type.vector)
      return this.constraint('check', name, `CHECK (array_ndims(${column}) = 1 AND array_lower(${column}, 1) = 1)`);
    const isDecimal = type.kind === 'numeric' && numericForm(type).as === 'decimal';
    return isDecimal ? this.constraint('check', name, `CHECK (${column} <> 'NaN')`) : undefined;
  }

  check({ id, name, expression, notValid }: CheckConstraint): RemoteRule {
    const test = this.expressionSql(expression);
    if (test === undefined) throw unenforceable(this.table, name);
    return this.constraint('check', ruleName(this.storage, 'r', id), `CHECK (${test})${notValid ? ' NOT VALID' : ''}`);
  }

  /** An index that is no key changes no answer, so one that the server cannot have is left out. */
  index(index: IndexDidget): RemoteRule | undefined {
    const { table, storage } = this;
    const keys = index.keys.map((key) => this.keySql(key, index));
    const predicate = index.predicate && this.expressionSql(index.predicate);
    if (keys.includes(undefined) || (index.predicate && predicate === undefined)) {
      if (index.unique) throw unenforceable(table, index.name);
      return undefined;
    }
    if (index.unique) requireShardColumn(table, storage, index);

    const name = ruleName(storage, 'r', index.id);
    const nulls = index.nullsNotDistinct ? ' NULLS NOT DISTINCT' : '';
    const include = index.include ? ` INCLUDE (${this.list(index.include)})` : '';
    const key = table.constraints.find((rule) => 'index' in rule && rule.index === index.id) as
      KeyConstraint | undefined;
    if (key) {
      const kind = key.kind === 'primary' ? 'PRIMARY KEY' : `UNIQUE${nulls}`;
      return this.constraint('key', name, `${kind} (${this.list(key.columns)})${include}${timing(key)}`);
    }
    const head = `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${name} ON ${remoteTableSql(storage)} USING ${index.method}`;
    return {
      kind: 'index',
      name,
      sql: `${head} (${keys.join(', ')})${include}${nulls}${predicate ? ` WHERE ${predicate}` : ''}`,
    };
  }

  /** Undefined while its parent is in another place, which the commit refuses. */
  foreignKey(key: ForeignKeyConstraint): RemoteRule | undefined {
    const { table: id, columns } = key.references;
    const parent = id === this.table.id ? this.storage : this.context.env.catalog.require(id, 'table').storedOn;
    if (!parent || !isSamePlace(parent, this.storage)) return undefined;
    const parts = [
      `FOREIGN KEY (${this.list(key.columns)})`,
      `REFERENCES ${remoteTableSql(parent)} (${columns.map((number) => remoteColumnSql(parent, number)).join(', ')})`,
      ...(key.matchFull ? ['MATCH FULL'] : []),
      `ON UPDATE ${key.onUpdate} ON DELETE ${key.onDelete}`,
      ...(key.onDeleteColumns ? [`(${this.list(key.onDeleteColumns)})`] : []),
    ];
    const definition = `${parts.join(' ')}${timing(key)}${key.notValid ? ' NOT VALID' : ''}`;
    return this.constraint('foreign key', ruleName(this.storage, 'r', key.id), definition);
  }

  private constraint(kind: RemoteRule['kind'], name: string, definition: string): RemoteRule {
    return { kind, name, sql: `ALTER TABLE ${remoteTableSql(this.storage)} ADD CONSTRAINT ${name} ${definition}` };
  }

  private list(numbers: readonly number[]): string {
    return numbers.map((number) => remoteColumnSql(this.storage, number)).join(', ');
  }

  private keySql(key: IndexKey, { method, unique }: IndexDidget): string | undefined {
    if (!isComputable(columnType(this.context.env.catalog, key.type))) return undefined;
    const hasClass = key.operatorClass !== undefined && BUILT_IN_CLASSES.test(key.operatorClass);
    if (key.operatorClass !== undefined && !hasClass && !unique) return undefined;
    const expression = key.expression && this.expressionSql(key.expression);
    const value =
      key.column === undefined ? expression && `(${expression})` : remoteColumnSql(this.storage, key.column);
    return value && `${value}${hasClass ? ` ${key.operatorClass}` : ''}${method === 'btree' ? directionSql(key) : ''}`;
  }

  private expressionSql(stored: StoredSql): string | undefined {
    const { table, link, context } = this;
    const { expression, source } = bindStoredScalar(stored, context.env, { table, willRun: false });
    // Inside a test, so that it counts as computed and not as a column that is only passed on.
    const query = asForeignTables(select([], { from: [source!], where: is(expression, 'null') })) as Select;
    const sql = new ClusterShipper(link, context).parts(
      query,
      (checked, print) => print.expression((checked.where as IsTest).operand),
      { bareColumns: true },
    );
    return needsSubquery(expression) ? undefined : sql;
  }
}

/** Postgres takes none in a check or an index. */
function needsSubquery(expression: Expression): boolean {
  const isPrintedAsOne = (node: Expression): boolean =>
    node.kind === 'anyValue' ? isAnyValueSubquery(node) : 'query' in node || hasAnalysisSql(node);
  return findExpression(expression, isPrintedAsOne) !== undefined;
}
