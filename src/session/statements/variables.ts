import type { Node, VariableSetStmt, VariableShowStmt } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { rowStreamOf } from '../../engine/value-rows.js';
import { nodeAs } from '../../planner/parse/syntax.js';
import { T } from '../../types/builtin-types.js';
import { quoteIdentifier } from '../../types/identifiers.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { SessionState } from '../session-state.js';
import { requireSetting } from '../settings/session-settings.js';
import type { ResultColumn, StatementHandler } from '../../executor/statement.js';
import { onlyInBlock, transactionModes } from './transactions.js';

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

export function setHandler({ settings }: SessionState): StatementHandler<VariableSetStmt> {
  return {
    async run(statement, { env, inTransactionBlock }) {
      const { kind, name = '', is_local: local = false } = statement;
      if (!inTransactionBlock && (local || name === 'TRANSACTION'))
        env.notice({
          severity: 'WARNING',
          condition: 'no_active_sql_transaction',
          message: onlyInBlock(local ? 'SET LOCAL' : 'SET TRANSACTION'),
        });
      if (kind === 'VAR_RESET_ALL') settings.resetAll();
      else if (kind === 'VAR_SET_VALUE') settings.set(name, settingText(statement), local);
      else if (kind === 'VAR_SET_CURRENT') settings.set(name, settings.get(name) ?? null, local);
      else if (kind !== 'VAR_SET_MULTI') settings.set(name, null, local);
      else if (name === 'TRANSACTION SNAPSHOT') throw unsupported('SET TRANSACTION SNAPSHOT');
      else
        for (const [mode, value] of transactionModes(statement.args))
          settings.set(name === 'TRANSACTION' ? mode : `default_${mode}`, value, local);
      return { tag: kind?.startsWith('VAR_RESET') ? 'RESET' : 'SET' };
    },
  };
}

function shownColumns({ name = '' }: VariableShowStmt): ResultColumn[] {
  const names = name === 'all' ? ['name', 'setting', 'description'] : [requireSetting(name).name];
  return names.map((column) => ({ name: column, type: T.text }));
}

function shownRows({ name = '' }: VariableShowStmt, { settings }: Environment): string[][] {
  if (name === 'all') return settings.list().map((row) => [row.name, settings.get(row.name)!, row.description]);
  const value = settings.get(name);
  if (value === undefined) throw new PgError('undefined_object', `unrecognized configuration parameter "${name}"`);
  return [[value]];
}

export const showHandler: StatementHandler<VariableShowStmt> = {
  describe: (statement) => ({ parameterTypes: [], columns: shownColumns(statement) }),
  async run(statement, { env }) {
    const columns = shownColumns(statement);
    return {
      tag: 'SHOW',
      rows: {
        columns,
        stream: rowStreamOf(
          columns.map(({ type }) => type),
          shownRows(statement, env),
        ),
      },
    };
  },
};
