import { T } from '../../types/builtin-types.js';
import { PgError } from '../../types/pg-error.js';
import { SQL_STATES } from '../../types/sql-state.js';
import type { VariableName } from '../parse/embedded-sql.js';
import { names } from '../parse/syntax.js';
import type { Expression } from '../tree/expression.js';
import { bindParameter } from './literals.js';
import type { Scope } from './scope.js';

/** A name in a routine's SQL: a variable, or else what `bindColumn` finds. A parameter of type void is no variable. */
export function bindVariableName(node: VariableName, scope: Scope, bindColumn: () => Expression): Expression {
  const { number, precedence } = node.variable!;
  const variable = bindParameter({ number }, scope);
  const isVariable = variable.type.oid !== T.void.oid;
  if (isVariable && precedence === 'variable') return variable;
  const parts = names(node.fields);
  let column: Expression;
  try {
    column = bindColumn();
  } catch (error) {
    const isUnknown = error instanceof PgError && UNKNOWN_NAME.includes(error.code);
    if (isUnknown && isVariable) return variable;
    if (!isUnknown || !error.message.startsWith('missing FROM')) throw error;
    throw new PgError('undefined_column', `record "${parts.at(-2)}" has no field "${parts.at(-1)}"`);
  }
  if (!isVariable || precedence === 'column') return column;
  throw new PgError('ambiguous_column', `column reference "${parts.join('.')}" is ambiguous`, {
    detail: 'It could refer to either a PL/pgSQL variable or a table column.',
  });
}

const UNKNOWN_NAME: readonly string[] = [SQL_STATES.undefined_column, SQL_STATES.undefined_table];
