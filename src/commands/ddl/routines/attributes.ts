import { optionText } from '../../option-values.js';
import type { AlterFunctionStmt, DefElem, VariableSetStmt } from '@pgsql/types';
import type { Environment } from '../../../catalog/environment.js';
import { requireOwner } from '../../../didgets/privileges.js';
import type { RoutineDidget } from '../../../didgets/program-records.js';
import type { Options } from '../../../didgets/records.js';
import { nodeAs, nodesAs } from '../../../planner/parse/syntax.js';
import { PgError, unsupported } from '../../../types/pg-error.js';
import { settingText } from '../../setting-text.js';
import { definition } from '../definition.js';
import { alterTag } from '../objects/target.js';
import { requireRoutine } from './lookup.js';

type Attributes = Pick<
  RoutineDidget,
  'volatility' | 'strict' | 'securityDefiner' | 'leakproof' | 'parallel' | 'cost' | 'rows' | 'settings'
>;

/** Applies the options that CREATE FUNCTION and ALTER FUNCTION share. */
export function withAttributes<Given extends Attributes>(
  given: Given,
  options: readonly DefElem[],
  env: Environment,
): Given {
  const seen = new Set<string | undefined>();
  return options.reduce((attributes, option) => {
    const { defname, location } = option;
    if (defname !== 'set' && seen.has(defname))
      throw new PgError('syntax_error', 'conflicting or redundant options', { location });
    seen.add(defname);
    return { ...attributes, ...changeOf(option, attributes, env) };
  }, given);
}

function changeOf(option: DefElem, { settings }: Attributes, env: Environment): Partial<Attributes> {
  const isOn = nodeAs(option.arg, 'Boolean')?.boolval === true;
  switch (option.defname) {
    case 'volatility':
      return { volatility: optionText(option) as Attributes['volatility'] };
    case 'strict':
      return { strict: isOn };
    case 'security':
      return { securityDefiner: isOn };
    case 'leakproof':
      if (isOn && !env.user.superuser)
        throw new PgError('insufficient_privilege', 'only superuser can define a leakproof function');
      return { leakproof: isOn };
    case 'parallel':
      return { parallel: optionText(option) as Attributes['parallel'] };
    case 'cost':
    case 'rows':
      return { [option.defname]: Number(optionText(option)) };
    case 'set':
      return { settings: changedSettings(settings, nodeAs(option.arg, 'VariableSetStmt')!, env) };
    case 'as':
    case 'language':
      return {};
    default:
      throw unsupported(`${option.defname!.toUpperCase()} in the definition of a routine`);
  }
}

function changedSettings(old: Options | undefined, statement: VariableSetStmt, env: Environment): Options | undefined {
  const { kind, name = '' } = statement;
  const kept = Object.entries(kind === 'VAR_RESET_ALL' ? {} : (old ?? {})).filter(([each]) => each !== name);
  if (kind === 'VAR_SET_VALUE' || kind === 'VAR_SET_CURRENT') {
    const before = env.settings.get(name) ?? null;
    const value = kind === 'VAR_SET_VALUE' ? settingText(statement) : before;
    // Trying it checks the name, the value and the right to set it.
    env.settings.set(name, value, true);
    env.settings.set(name, before, true);
    kept.push([name, value ?? '']);
  }
  return kept.length > 0 ? Object.fromEntries(kept) : undefined;
}

export const alterFunctionHandler = definition<AlterFunctionStmt>(
  ({ objtype }) => alterTag(objtype!),
  async ({ objtype, func, actions }, { env }) => {
    const record = requireRoutine(objtype!, func!, env);
    requireOwner(env.catalog, env.user.id, record);
    await env.transaction.put(withAttributes(record, nodesAs(actions, 'DefElem'), env));
  },
);
