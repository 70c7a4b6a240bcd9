import type { CollateClause, ColumnDef, Constraint, Node, TypeName } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { NameResolver } from '../../../catalog/name-resolver.js';
import { ObjectNamer } from '../../../catalog/object-namer.js';
import type { Column, Table } from '../../../didgets/catalog.js';
import { requirePrivilege } from '../../../didgets/privileges.js';
import type { SequenceDidget } from '../../../didgets/records.js';
import { collationInClause } from '../../../planner/bind/collations.js';
import { resolveTypeName } from '../../../planner/bind/index.js';
import { parseExpression } from '../../../planner/parse/parse.js';
import { listItems, names, nodesAs } from '../../../planner/parse/syntax.js';
import { T } from '../../../types/builtin-types.js';
import { withCollation } from '../../../types/collation.js';
import { quoteLiteral } from '../../../types/identifiers.js';
import { PgError } from '../../../types/pg-error.js';
import type { Field, PgType } from '../../../types/pg-type.js';
import { flatType } from '../../../types/shaped-array.js';
import { storeDefault, storeGenerated } from '../expressions.js';
import { generatedName, hasRelation, requireFreeRelationName } from '../objects/names.js';
import { placement } from '../objects/placement.js';
import { optionsByName } from '../options.js';
import { createSequence, sequenceSubtype } from '../sequences.js';
import { changeColumn, currentTable, requireColumn } from './edit.js';

/** A column as a statement declares it. */
export interface DeclaredColumn extends Field {
  notNull?: boolean;
  serial?: boolean;
  comment?: string;
  default?: Node;
  generated?: Node;
  identity?: Constraint;
  /** Its checks and keys, as if they had been written for the table. */
  readonly constraints: Constraint[];
}

const MAX_COLUMNS = 1600;
const SERIAL_TYPES = new Map([
  ['smallserial', T.int2],
  ['serial2', T.int2],
  ['serial', T.int4],
  ['serial4', T.int4],
  ['bigserial', T.int8],
  ['serial8', T.int8],
]);
export const SYSTEM_COLUMNS: ReadonlySet<string> = new Set(['tableoid', 'ctid', 'xmin', 'xmax', 'cmin', 'cmax']);

export function requireStorable({ name, type }: Field): void {
  const { kind, category } = type.element ?? type;
  if (category === 'P' || kind === 'unknown')
    throw new PgError('invalid_table_definition', `column "${name}" has pseudo-type ${type.displayName}`);
}

export function checkColumnNames(columns: readonly { readonly name: string }[], isView = false): void {
  if (columns.length > MAX_COLUMNS)
    throw new PgError('too_many_columns', `tables can have at most ${MAX_COLUMNS} columns`);
  const seen = new Set<string>();
  for (const { name } of columns) {
    if (seen.has(name)) throw new PgError('duplicate_column', `column "${name}" specified more than once`);
    if (!isView && SYSTEM_COLUMNS.has(name))
      throw new PgError('duplicate_column', `column name "${name}" conflicts with a system column name`);
    seen.add(name);
  }
}

/** The type of a column or under a domain, which the user must be allowed to use. */
export function declaredType(typeName: TypeName, collation: CollateClause | undefined, env: Environment): PgType {
  const type = resolveTypeName(typeName, env);
  const record = env.catalog.get((type.element ?? type).oid);
  if (record?.type === 'type') requirePrivilege(env.catalog, env.user.id, record, 'USAGE');
  if (!collation) return type;
  const flat = flatType(type);
  return withCollation(flat, collationInClause(collation, flat, { env, resolver: new NameResolver(env) }));
}

/** DEFERRABLE and its kin follow the constraint that they belong to. */
function applyAttribute({ contype, location }: Constraint, target: Constraint | undefined): void {
  const clause = {
    CONSTR_ATTR_DEFERRABLE: 'DEFERRABLE',
    CONSTR_ATTR_NOT_DEFERRABLE: 'NOT DEFERRABLE',
    CONSTR_ATTR_DEFERRED: 'INITIALLY DEFERRED',
  }[contype as string];
  if (!target || target.contype === 'CONSTR_CHECK')
    throw new PgError('syntax_error', `misplaced ${clause ?? 'INITIALLY IMMEDIATE'} clause`, { location });
  if (clause === 'INITIALLY DEFERRED') target.initdeferred = true;
  else if (clause) target.deferrable = clause === 'DEFERRABLE';
  if (target.initdeferred && target.deferrable === false)
    throw new PgError('syntax_error', 'constraint declared INITIALLY DEFERRED must be DEFERRABLE', { location });
}

export function declareColumn(
  { colname, typeName, collClause, constraints }: ColumnDef,
  table: string,
  env: Environment,
): DeclaredColumn {
  const name = colname!;
  const serial = SERIAL_TYPES.get(names(typeName!.names).join('.'));
  if (serial && typeName!.arrayBounds)
    throw new PgError('feature_not_supported', 'array of serial is not implemented', { location: typeName!.location });
  if (typeName!.setof) throw new PgError('invalid_table_definition', `column "${name}" cannot be declared SETOF`);
  const type = serial ?? declaredType(typeName!, collClause, env);
  const column: DeclaredColumn = { name, type, serial: !!serial, notNull: serial && true, constraints: [] };
  let source = serial && 'default';
  let last: Constraint | undefined;

  for (const constraint of nodesAs(constraints, 'Constraint')) {
    const { contype, location } = constraint;
    const conflict = (what: string): PgError =>
      new PgError('syntax_error', `${what} for column "${name}" of table "${table}"`, { location });
    const setNotNull = (notNull: boolean): void => {
      if (column.notNull === !notNull) throw conflict('conflicting NULL/NOT NULL declarations');
      column.notNull = notNull;
    };
    const setSource = (kind: string, plural: string): void => {
      if (source === kind) throw conflict(`multiple ${plural}`);
      const both = ['default', 'identity', 'generation expression'].filter((each) => each === source || each === kind);
      if (source) throw conflict(`both ${both.join(' and ')} specified`);
      source = kind;
    };
    if (contype!.startsWith('CONSTR_ATTR')) {
      applyAttribute(constraint, last);
      continue;
    }
    last = undefined;
    if (contype === 'CONSTR_NULL' || contype === 'CONSTR_NOTNULL') setNotNull(contype === 'CONSTR_NOTNULL');
    else if (contype === 'CONSTR_DEFAULT') {
      setSource('default', 'default values specified');
      column.default = constraint.raw_expr;
    } else if (contype === 'CONSTR_GENERATED') {
      setSource('generation expression', 'generation clauses specified');
      column.generated = constraint.raw_expr;
    } else if (contype === 'CONSTR_IDENTITY') {
      setSource('identity', 'identity specifications');
      setNotNull(true);
      column.identity = constraint;
    } else {
      const own = [{ String: { sval: name } }];
      column.constraints.push((last = { ...constraint, keys: own, fk_attrs: own }));
    }
  }
  return column;
}

function ownedSequence(
  table: Table,
  column: Column,
  options: readonly Node[] | undefined,
  env: Environment,
): Promise<SequenceDidget> {
  const given = optionsByName(options);
  const { schema, record } = table;
  const name =
    names(listItems(given.get('sequence_name')?.arg)).at(-1) ??
    generatedName(table.name, [column.name], 'seq', (each) => hasRelation(env.catalog, schema.id, each));
  requireFreeRelationName(env.catalog, schema, name);
  const place = placement(name, schema, 'sequences', env, record.owner);
  const subtype = sequenceSubtype(column.type, 'identity column');
  return createSequence({ ...place, subtype, ownedBy: { table: table.id, column: column.number } }, given, env);
}

export async function addIdentity(
  table: Table,
  column: Column,
  { options, generated_when: when }: Constraint,
  env: Environment,
): Promise<void> {
  const { id } = await ownedSequence(table, column, options, env);
  await changeColumn(table.id, column.number, { identity: { always: when === 'a', sequence: id } }, env);
}

/** Gives columns that now exist their defaults, sequences and generation expressions. */
export async function completeColumns(
  id: number,
  declared: readonly DeclaredColumn[],
  env: Environment,
): Promise<void> {
  const table = currentTable(id, env);
  const generatedNames = new Set(declared.filter(({ generated }) => generated).map(({ name }) => name));
  for (const { name, serial, identity, generated, default: written } of declared) {
    const column = requireColumn(table, name);
    let given = written;
    if (serial) {
      const sequence = await ownedSequence(table, column, undefined, env);
      given = parseExpression(
        `nextval(${quoteLiteral(new ObjectNamer(env, 'always').relation(sequence.id)!)}::regclass)`,
      );
    }
    if (given) await changeColumn(id, column.number, { default: storeDefault(given, column, env) }, env);
    if (identity) await addIdentity(table, column, identity, env);
    if (generated)
      await changeColumn(
        id,
        column.number,
        { generated: storeGenerated(generated, table, column, generatedNames, env) },
        env,
      );
  }
}
