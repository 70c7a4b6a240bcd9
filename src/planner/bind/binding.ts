import type { Environment } from '../../catalog/environment.js';
import { NameResolver } from '../../catalog/name-resolver.js';
import type { Didget, Privilege } from '../../didgets/records.js';
import type { PgType } from '../../types/pg-type.js';
import type { Expression, Slot } from '../tree/expression.js';
import type { PlannedChange, Step } from '../tree/plan.js';
import type { Cte, Target } from '../tree/query.js';
import type { Access } from './access.js';
import type { Binders } from './descend.js';

export interface ColumnOrigin {
  readonly relation: number;
  readonly column: number;
}

/** What is gathered while one statement is bound. */
export class Binding {
  readonly parameterTypes: (PgType | undefined)[];
  readonly origins = new Map<number, ColumnOrigin>();
  readonly accesses: Access[] = [];
  readonly steps: Step[] = [];
  readonly changes: PlannedChange[] = [];
  /** The tables whose rows FOR UPDATE or FOR SHARE locks. */
  readonly rowLocks: { readonly table: number; readonly exclusive: boolean; readonly nowait: boolean }[] = [];
  /** The top-level WITH queries of a statement that writes. Each step carries them. */
  readonly sharedCtes: Cte[] = [];
  /** Set, to the name that errors give it, by anything that needs the write lock but is not a change. */
  needsWriter?: string;
  /** Set when the tree depends on rows or settings that were read while binding, so that it is good for one run only. */
  readsRows = false;
  /** Off when the tree is only to be printed or searched for what it names. It then has no policies and nothing inlined. */
  willRun = true;
  private lastId = 0;

  /** With no `parameterTypes`, the statement may have no parameters. */
  constructor(
    readonly binders: Binders,
    readonly env: Environment,
    private readonly declared?: readonly (PgType | undefined)[],
  ) {
    this.parameterTypes = (declared ?? []).map((type) => (type?.kind === 'unknown' ? undefined : type));
  }

  get allowsParameters(): boolean {
    return this.declared !== undefined;
  }

  newId(): number {
    return ++this.lastId;
  }

  slot(name: string, type: PgType, origin?: ColumnOrigin): Slot {
    const slot = { id: this.newId(), name, type };
    if (origin) this.origins.set(slot.id, origin);
    return slot;
  }

  target(expression: Expression, name = '?column?'): Target {
    const origin = expression.kind === 'column' ? this.origins.get(expression.slot.id) : undefined;
    return { slot: this.slot(name, expression.type, origin), expression };
  }

  /** Notes a privilege that the statement needs. The caller adds the columns as they are used. */
  access(role: number, record: Didget, privilege: Privilege, required = true): Access {
    const access = { role, record, privilege, required, columns: new Set<number>() };
    this.accesses.push(access);
    return access;
  }

  addStep(step: Omit<Step, 'id'>): Step {
    const added = {
      ...step,
      id: this.newId(),
      query: { ...step.query, ctes: [...this.sharedCtes, ...step.query.ctes] },
    };
    this.steps.push(added);
    return added;
  }
}

/** Whose text is being bound: the client's, or that of a view or default. */
export interface Author {
  /** The role whose privileges on relations count. */
  readonly role: number;
  readonly resolver: NameResolver;
  /** The views, policies and functions being expanded, outermost first. */
  readonly views: readonly number[];
  readonly stored: boolean;
  /** In the body of a function that is inlined: what its parameters stand for. */
  readonly arguments?: readonly Expression[];
}

export function clientAuthor(env: Environment): Author {
  return { role: env.user.id, resolver: new NameResolver(env), views: [], stored: false };
}

export function storedAuthor(env: Environment, role: number, views: readonly number[] = []): Author {
  const { catalog, database, user } = env;
  const resolver = new NameResolver({ catalog, database, user, searchPath: ['pg_catalog', 'pg_temp'] }, false);
  return { role, resolver, views, stored: true };
}
