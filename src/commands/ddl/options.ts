import type { DefElem, Node } from '@pgsql/types';
import type { Options } from '../../didgets/records.js';
import { names, nodeAs, nodesAs } from '../../planner/parse/syntax.js';
import { PgError } from '../../types/pg-error.js';

/** A statement's options by name. None may be given twice. */
export function optionsByName(nodes: readonly Node[] | undefined): Map<string, DefElem> {
  const options = new Map<string, DefElem>();
  for (const option of nodesAs(nodes, 'DefElem')) {
    if (options.has(option.defname!))
      throw new PgError('syntax_error', 'conflicting or redundant options', { location: option.location });
    options.set(option.defname!, option);
  }
  return options;
}

export function optionText({ arg }: DefElem): string | undefined {
  if (!arg) return undefined;
  if ('Integer' in arg) return String(arg.Integer.ival ?? 0);
  if ('Float' in arg) return arg.Float.fval;
  if ('Boolean' in arg) return String(arg.Boolean.boolval ?? false);
  if ('String' in arg) return arg.String.sval ?? '';
  return names(nodeAs(arg, 'TypeName')?.names ?? nodeAs(arg, 'List')?.items).join('.');
}

export function optionFlag(option: DefElem): boolean {
  const text = optionText(option) ?? 'true';
  if (/^(true|on|1)$/i.test(text)) return true;
  if (/^(false|off|0)$/i.test(text)) return false;
  throw new PgError('syntax_error', `${option.defname} requires a Boolean value`);
}

/** The list after WITH or SET. An option without a value is true. */
export function relationOptions(nodes: readonly Node[] | undefined): Options | undefined {
  const options: Record<string, string> = {};
  for (const option of nodesAs(nodes, 'DefElem')) {
    const name = option.defname!;
    if (option.defnamespace === 'toast' || (name === 'oids' && !optionFlag(option))) continue;
    if (Object.hasOwn(options, name))
      throw new PgError('invalid_parameter_value', `parameter "${name}" specified more than once`);
    options[name] = optionText(option) ?? 'true';
  }
  return Object.keys(options).length > 0 ? options : undefined;
}
