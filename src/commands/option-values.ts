import type { DefElem } from '@pgsql/types';
import { names, nodeAs } from '../planner/parse/syntax.js';
import { PgError } from '../types/pg-error.js';

/** The value of an option in parentheses, as in COPY and EXPLAIN. */
export function optionText({ defname, arg }: DefElem): string {
  if (!arg) throw new PgError('syntax_error', `${defname} requires a parameter`);
  if ('TypeName' in arg) return names(arg.TypeName.names).join('.');
  if ('Boolean' in arg) return String(arg.Boolean.boolval ?? false);
  if ('Integer' in arg) return String(arg.Integer.ival ?? 0);
  return nodeAs(arg, 'String')?.sval ?? nodeAs(arg, 'Float')?.fval ?? '';
}

export function booleanOption(option: DefElem | undefined, absent = false): boolean {
  if (!option?.arg) return option !== undefined || absent;
  const text = optionText(option).toLowerCase();
  if (!/^(true|on|1|false|off|0)$/.test(text))
    throw new PgError('syntax_error', `${option.defname} requires a Boolean value`);
  return /^(true|on|1)$/.test(text);
}
