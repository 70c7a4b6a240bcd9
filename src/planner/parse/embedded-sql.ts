/** SQL inside a routine, in which a name may stand for one of the routine's variables. */

import type { ColumnRef, Node } from '@pgsql/types';
import { PgError } from '../../types/pg-error.js';
import { parseOwn } from './parse.js';
import { kindOf, names, nodeAs } from './syntax.js';

/** What a name means when it is both a variable and a column. */
export type Precedence = 'column' | 'variable' | 'error';

/** A name that may be a variable. Its value then comes as the parameter `number`. */
export interface VariableName extends ColumnRef {
  readonly variable?: { readonly number: number; readonly precedence: Precedence };
}

/** A variable, by its place in the routine, or one field of it. */
export interface VariableUse {
  readonly index: number;
  readonly field?: string;
}

export interface EmbeddedSql {
  readonly node: Node;
  readonly text: string;
  /** One for each parameter of `node`. */
  readonly uses: readonly VariableUse[];
}

/** The names of a routine's variables, as one place in it sees them. */
export class Namespace {
  private readonly names = new Map<string, number>();

  /** `label` may qualify the names of this level. */
  constructor(
    readonly label?: string,
    private readonly outer?: Namespace,
  ) {}

  declare(name: string, index: number): void {
    this.names.set(name, index);
  }

  declares(name: string): boolean {
    return this.names.has(name);
  }

  /** The variable that a dotted name starts with, and the parts that follow it. */
  find(parts: readonly string[]): { index: number; rest: readonly string[] } | undefined {
    const labelled = parts[0] === this.label ? this.names.get(parts[1]) : undefined;
    if (labelled !== undefined) return { index: labelled, rest: parts.slice(2) };
    const index = this.names.get(parts[0]);
    return index === undefined ? this.outer?.find(parts) : { index, rest: parts.slice(1) };
  }
}

/** Postgres puts variables only into the statements that it plans. */
const TAKES_VARIABLES = /^(Select|Insert|Update|Delete|Merge|Call|Explain|CreateTableAs|DeclareCursor)Stmt$/;

/** Parses one statement, and marks the names in it that may be variables. `$1` is the variable of that name. */
export function embedSql(text: string, namespace: Namespace, precedence: Precedence): EmbeddedSql {
  const parsed = parseOwn(text);
  const uses: VariableUse[] = [];
  if (!TAKES_VARIABLES.test(kindOf(parsed))) return { node: parsed, text, uses };

  const numberOf = (use: VariableUse): number => {
    const known = uses.findIndex(({ index, field }) => index === use.index && field === use.field);
    return known >= 0 ? known + 1 : uses.push(use);
  };
  const tableNames = new Set<unknown>();
  JSON.stringify(parsed, (key, value: unknown) => {
    if (key === 'relname' || key === 'aliasname') tableNames.add(value);
    return value;
  });

  const marked = (column: ColumnRef): Node | undefined => {
    const parts = names(column.fields);
    const found = namespace.find(parts);
    if (!found || found.rest.length > 1) return undefined;
    const variable = (): VariableName['variable'] => ({
      number: numberOf({ index: found.index, field: found.rest.at(0) }),
      precedence,
    });
    if (parts.length === column.fields!.length)
      return { ColumnRef: { ...column, variable: variable() } as VariableName };
    if (found.rest.length > 0 || tableNames.has(parts[0])) return undefined;
    const record: VariableName = { fields: column.fields!.slice(0, -1), variable: variable() };
    return { A_Indirection: { arg: { ColumnRef: record }, indirection: column.fields!.slice(-1) } };
  };

  const node = JSON.parse(JSON.stringify(parsed), (_key, value: Node | null) => {
    const column = value ? nodeAs(value, 'ColumnRef') : undefined;
    if (column) return marked(column) ?? value;
    const parameter = value ? nodeAs(value, 'ParamRef') : undefined;
    if (!parameter) return value;
    const found = namespace.find([`$${parameter.number ?? 0}`]);
    if (!found) throw new PgError('undefined_parameter', `there is no parameter $${parameter.number ?? 0}`);
    return { ParamRef: { number: numberOf({ index: found.index }) } };
  }) as Node;
  return { node, text, uses };
}
