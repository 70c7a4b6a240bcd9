import type { VariableSetStmt, VariableShowStmt } from '@pgsql/types';
import type { Environment } from '../../catalog/environment.js';
import { settingText } from '../../commands/setting-text.js';
import { rowStreamOf } from '../../engine/value-rows.js';
import type { ResultColumn, StatementHandler } from '../../executor/statement.js';
import { T } from '../../types/builtin-types.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { SessionState } from '../session-state.js';
import { requireSetting } from '../settings/session-settings.js';
import { onlyInBlock, transactionModes } from './transactions.js';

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
      else if (name === 'TRANSACTION SNAPSHOT') throw unsupported('SET TRANSACTION SNAPSHOT in a routine');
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
