import type { Node, VariableSetStmt } from '@pgsql/types';
import { nodeAs } from '../planner/parse/syntax.js';
import { quoteIdentifier } from '../types/identifiers.js';
import { PgError } from '../types/pg-error.js';

function argumentText(node: Node, quoted: boolean): string {
  const interval = nodeAs(node, 'TypeCast');
  if (interval) {
    const text = argumentText(interval.arg!, false);
    return `INTERVAL '${text}${interval.typeName?.typmods && !text.includes(':') ? ' hours' : ''}'`;
  }
  const constant = nodeAs(node, 'A_Const');
  if (!constant) throw new PgError('syntax_error', 'SET takes only constants');
  if (constant.sval) return quoted ? quoteIdentifier(constant.sval.sval ?? '') : (constant.sval.sval ?? '');
  return constant.fval?.fval ?? String(constant.ival?.ival ?? 0);
}

/** The value that SET gives, as text. */
export function settingText({ name = '', args = [] }: VariableSetStmt): string {
  const key = name.toLowerCase();
  if (args.length > 1 && !['search_path', 'datestyle', 'temp_tablespaces'].includes(key))
    throw new PgError('invalid_parameter_value', `SET ${name} takes only one argument`);
  return args.map((arg) => argumentText(arg, key === 'search_path')).join(', ');
}
