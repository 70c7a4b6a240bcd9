import type { AlterDomainStmt, Constraint as ConstraintNode, CreateDomainStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import type { CheckConstraint, DomainDidget } from '../../../didgets/records.js';
import type { StatementContext } from '../../../executor/statement.js';
import { hasValueBreaking } from '../../../executor/stored-values.js';
import { bindScalar, bindStoredScalar } from '../../../planner/bind/index.js';
import { nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import { storeExpression } from '../../../planner/stored-sql.js';
import { T } from '../../../types/builtin-types.js';
import { PgError } from '../../../types/pg-error.js';
import { isOrDerives } from '../../../types/pg-type.js';
import { flatType } from '../../../types/shaped-array.js';
import { definition, skipOrThrow } from '../definition.js';
import { storeDefault } from '../expressions.js';
import { generatedName, hasConstraint } from '../objects/names.js';
import { objectToAlter } from '../objects/target.js';
import { columnsHolding } from '../tables/column-types.js';
import { declaredType } from '../tables/columns.js';
import { typeReference } from '../tables/edit.js';
import { placeType } from './enums.js';

const REFUSED: Readonly<Record<string, string | undefined>> = {
  CONSTR_UNIQUE: 'unique',
  CONSTR_PRIMARY: 'primary key',
  CONSTR_EXCLUSION: 'exclusion',
  CONSTR_FOREIGN: 'foreign key',
};

function newCheck(
  domain: DomainDidget,
  { contype, conname, raw_expr: node }: ConstraintNode,
  env: Environment,
): CheckConstraint {
  if (REFUSED[contype!]) throw new PgError('syntax_error', `${REFUSED[contype!]} constraints not possible for domains`);
  if (contype !== 'CONSTR_CHECK')
    throw new PgError('feature_not_supported', 'specifying constraint deferrability not supported for domains');
  const isOwn = (name: string | undefined): boolean => domain.checks.some((check) => check.name === name);
  if (isOwn(conname))
    throw new PgError('duplicate_object', `constraint "${conname}" for domain "${domain.name}" already exists`);
  const name =
    conname ??
    generatedName(domain.name, [], 'check', (each) => isOwn(each) || hasConstraint(env.catalog, domain.parent, each));
  const bound = bindScalar(node!, env, {
    clause: 'check constraints',
    value: env.catalog.type(domain.base),
    to: T.bool,
  });
  return { id: env.transaction.newId(), kind: 'check', name, expression: storeExpression(bound, env) };
}

export const createDomainHandler = definition<CreateDomainStmt>('CREATE DOMAIN', async (statement, { env }) => {
  const place = await placeType(statement.domainname, env);
  const type = flatType(declaredType(statement.typeName!, statement.collClause, env));
  if (type.category === 'P' || type.kind === 'unknown')
    throw new PgError('datatype_mismatch', `"${type.name}" is not a valid base type for a domain`);
  const constraints = nodesAs(statement.constraints, 'Constraint');
  const ofKind = (contype: string): ConstraintNode[] => constraints.filter((each) => each.contype === contype);
  const [defaults, notNull] = [ofKind('CONSTR_DEFAULT'), ofKind('CONSTR_NOTNULL').length > 0];
  if (defaults.length > 1) throw new PgError('syntax_error', 'multiple default expressions');
  if (notNull && ofKind('CONSTR_NULL').length > 0)
    throw new PgError('syntax_error', 'conflicting NULL/NOT NULL constraints');
  const given = defaults.length > 0 ? storeDefault(defaults[0].raw_expr!, { name: place.name, type }, env) : undefined;
  let domain: DomainDidget = {
    ...place,
    subtype: 'domain',
    base: typeReference(type),
    notNull,
    default: given,
    checks: [],
  };
  for (const node of constraints) {
    if (!/^CONSTR_(DEFAULT|NULL|NOTNULL)$/.test(node.contype!))
      domain = { ...domain, checks: [...domain.checks, newCheck(domain, node, env)] };
  }
  await env.transaction.put(domain);
});

/** Checks the values that tables hold against a new check, or with none against NOT NULL. */
async function validate(
  domain: DomainDidget,
  check: CheckConstraint | undefined,
  context: StatementContext,
): Promise<void> {
  const { env } = context;
  const bound = check && bindStoredScalar(check.expression, env, { value: env.catalog.type(domain.base) });
  for (const { table, column } of columnsHolding(domain.id, env.catalog)) {
    if (!isOrDerives(column.type, domain.id))
      throw new PgError(
        'feature_not_supported',
        `cannot alter type "${domain.name}" because column "${table.name}.${column.name}" uses it`,
      );
    if (!(await hasValueBreaking(table, column, bound, context))) continue;
    const where = { schema: table.schema.name, table: table.name, column: column.name };
    const contains = `column "${column.name}" of table "${table.name}" contains`;
    throw check
      ? new PgError('check_violation', `${contains} values that violate the new constraint`, where)
      : new PgError('not_null_violation', `${contains} null values`, where);
  }
}

async function changesOf(
  domain: DomainDidget,
  statement: AlterDomainStmt,
  context: StatementContext,
): Promise<Partial<DomainDidget>> {
  const { env } = context;
  const { subtype, name, def } = statement;
  const { checks } = domain;
  if (subtype === 'T')
    return { default: def && storeDefault(def, { name: domain.name, type: env.catalog.type(domain.base)! }, env) };
  if (subtype === 'O') await validate(domain, undefined, context);
  if (subtype === 'O' || subtype === 'N') return { notNull: subtype === 'O' };
  if (subtype === 'C') {
    const node = nodeAs(def, 'Constraint')!;
    const check = { ...newCheck(domain, node, env), notValid: node.skip_validation };
    if (!check.notValid) await validate(domain, check, context);
    return { checks: [...checks, check] };
  }
  const check = checks.find((each) => each.name === name);
  if (!check)
    skipOrThrow(
      statement.missing_ok,
      new PgError('undefined_object', `constraint "${name}" of domain "${domain.name}" does not exist`),
      env,
    );
  if (subtype === 'X') return { checks: checks.filter((each) => each !== check) };
  await validate(domain, check, context);
  return { checks: checks.map((each) => (each === check ? { ...each, notValid: undefined } : each)) };
}

export const alterDomainHandler = definition<AlterDomainStmt>('ALTER DOMAIN', async (statement, context) => {
  const domain = objectToAlter(
    'OBJECT_DOMAIN',
    { object: { List: { items: statement.typeName } } },
    context.env,
  ) as DomainDidget;
  await context.env.transaction.put({ ...domain, ...(await changesOf(domain, statement, context)) });
});
