import { hasRole, isUnderRowSecurity } from '../../didgets/privileges.js';
import type { PolicyDidget } from '../../didgets/program-records.js';
import { PUBLIC_ROLE, type StoredSql } from '../../didgets/records.js';
import { compareText } from '../../types/compare.js';
import { PgError } from '../../types/pg-error.js';
import { tableBehindBarrier } from '../tree/barrier.js';
import { allOf, anyOf, reference } from '../tree/build.js';
import type { Expression } from '../tree/expression.js';
import type { SubquerySource, TableSource } from '../tree/query.js';
import { storedAuthor } from './binding.js';
import { bindExpression } from './descend.js';
import { rootScope, type Scope, type ScopeItem } from './scope.js';
import { storedExpressionSyntax } from './stored.js';
import type { RowCheck } from './writes/check-option.js';

export type PolicyCommand = Exclude<PolicyDidget['command'], 'all'>;

/** The conditions that a table's policies put on one role, over the slots of `source`. */
export class Policies {
  private constructor(
    private readonly source: TableSource,
    private readonly scope: Scope,
  ) {}

  /** Undefined when no policy counts for the scope's role. */
  static of(source: TableSource, scope: Scope): Policies | undefined {
    const { binding, author } = scope;
    const { record } = source.relation;
    if (!binding.willRun || !isUnderRowSecurity(binding.env.catalog, author.role, record)) return undefined;
    binding.readsRows = true;
    if (binding.env.settings.get('row_security') === 'off') {
      const message = `query would be affected by row-level security policy for table "${record.name}"`;
      throw new PgError('insufficient_privilege', message);
    }
    return new Policies(source, scope);
  }

  /** What an existing row must pass. */
  using(command: PolicyCommand): Expression {
    return allOf(this.conditions(command, (policy) => policy.using).map(({ test }) => test));
  }

  /** What a new row must pass. `which` is `using` for the policies that only show rows. */
  checks(command: PolicyCommand, which: 'check' | 'using' = 'check'): RowCheck[] {
    const { name } = this.source.relation;
    return this.conditions(command, (policy) => policy[which] ?? policy.using).map(({ test, policy }) => ({
      test,
      violation: () =>
        new PgError(
          'insufficient_privilege',
          `new row violates row-level security policy ${policy ? `"${policy}" ` : ''}for table "${name}"`,
        ),
    }));
  }

  /** Any permissive policy lets a row by, and then each restrictive one must. */
  private conditions(
    command: PolicyCommand,
    expressionOf: (policy: PolicyDidget) => StoredSql | undefined,
  ): { test: Expression; policy?: string }[] {
    const { catalog } = this.scope.binding.env;
    const isFor = (role: number): boolean => role === PUBLIC_ROLE || hasRole(catalog, this.scope.author.role, role);
    const policies = catalog
      .attachedTo(this.source.relation.id, 'policy')
      .filter((policy) => [command, 'all'].includes(policy.command) && policy.roles.some(isFor) && expressionOf(policy))
      .sort((a, b) => compareText(a.name, b.name));
    const bound = (policy: PolicyDidget): Expression => this.bind(expressionOf(policy)!);
    const permissive = policies.filter(({ subtype }) => subtype === 'permissive');
    const restrictive = policies.filter(({ subtype }) => subtype === 'restrictive');
    return [
      { test: anyOf(permissive.map(bound)) },
      ...restrictive.map((policy) => ({ test: bound(policy), policy: policy.name })),
    ];
  }

  private bind(stored: StoredSql): Expression {
    const { binding, author } = this.scope;
    const { relation, columns } = this.source;
    if (author.views.includes(relation.id)) {
      const message = `infinite recursion detected in policy for relation "${relation.name}"`;
      throw new PgError('invalid_object_definition', message);
    }
    const item: ScopeItem = {
      alias: relation.name,
      schema: relation.schema.name,
      columns: columns.map((slot, at) => ({ name: relation.columns[at].name, expression: reference(slot) })),
      rowType: binding.env.catalog.type({ oid: relation.record.rowType, typmod: -1 }),
    };
    const inner = storedAuthor(binding.env, author.role, [...author.views, relation.id]);
    return bindExpression(storedExpressionSyntax(stored), { ...rootScope(binding, inner), items: [item] });
  }
}

/** A table as a query reads it: behind its policies, when it has any that count. */
export function readableSource(source: TableSource, scope: Scope): TableSource | SubquerySource {
  const policies = Policies.of(source, scope);
  return policies ? tableBehindBarrier(source, policies.using('select')) : source;
}
