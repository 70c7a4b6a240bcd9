import { ExportedSnapshot } from '../exported-snapshots.js';
import type { Node, TransactionStmt } from '@pgsql/types';
import { nodeAs, nodesAs } from '../../planner/parse/syntax.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { SessionState } from '../session-state.js';

const MODES = ['transaction_isolation', 'transaction_read_only', 'transaction_deferrable'];

/** Whether a statement may run in a transaction that has failed. */
export function endsFailure(node: Node): boolean {
  return /^TRANS_STMT_(COMMIT|ROLLBACK|ROLLBACK_TO)$/.test(nodeAs(node, 'TransactionStmt')?.kind ?? '');
}

/** The settings that a list of transaction modes stands for. */
export function transactionModes(options: readonly Node[] | undefined): [string, string][] {
  return nodesAs(options, 'DefElem').map(({ defname, arg }) => {
    const value = nodeAs(arg, 'A_Const');
    return [defname!, value?.sval?.sval ?? (value?.ival?.ival ? 'on' : 'off')];
  });
}

export function onlyInBlock(command: string): string {
  return `${command} can only be used in transaction blocks`;
}

/** The name in SET TRANSACTION SNAPSHOT. That replaces the transaction, so it cannot run as a statement inside it. */
export function snapshotToImport(node: Node): string | undefined {
  const set = nodeAs(node, 'VariableSetStmt');
  return set?.name === 'TRANSACTION SNAPSHOT' ? (nodeAs(set.args?.[0], 'A_Const')?.sval?.sval ?? '') : undefined;
}

export async function importSnapshot(name: string, { block, sessions, database }: SessionState): Promise<string> {
  await block.importSnapshot(() => ExportedSnapshot.take(sessions.pod, name, database.id));
  return 'SET';
}

/** Gives the command tag. */
export async function runTransactionStatement(statement: TransactionStmt, session: SessionState): Promise<string> {
  const { block, settings } = session;
  const { kind, savepoint_name: name = '', chain } = statement;
  const requireBlock = (command: string): void => {
    if (!block.explicit) throw new PgError('no_active_sql_transaction', onlyInBlock(command));
  };
  if (!endsFailure({ TransactionStmt: statement })) block.requireAlive();
  switch (kind) {
    case 'TRANS_STMT_BEGIN':
    case 'TRANS_STMT_START':
      if (block.explicit)
        session.notice({
          severity: 'WARNING',
          condition: 'active_sql_transaction',
          message: 'there is already a transaction in progress',
        });
      begin(session, transactionModes(statement.options));
      return kind === 'TRANS_STMT_BEGIN' ? 'BEGIN' : 'START TRANSACTION';
    case 'TRANS_STMT_COMMIT':
    case 'TRANS_STMT_ROLLBACK': {
      const tag = kind === 'TRANS_STMT_COMMIT' && !block.failed ? 'COMMIT' : 'ROLLBACK';
      if (chain) requireBlock(`${tag} AND CHAIN`);
      if (!block.explicit)
        session.notice({
          severity: 'WARNING',
          condition: 'no_active_sql_transaction',
          message: 'there is no transaction in progress',
        });
      const modes = chain && MODES.map((mode): [string, string] => [mode, settings.raw(mode)]);
      await (tag === 'COMMIT' ? block.commit() : block.rollback());
      if (modes) begin(session, modes);
      return tag;
    }
    case 'TRANS_STMT_SAVEPOINT':
      requireBlock('SAVEPOINT');
      await block.savepoint(name);
      return 'SAVEPOINT';
    case 'TRANS_STMT_RELEASE':
      requireBlock('RELEASE SAVEPOINT');
      block.release(name);
      return 'RELEASE';
    case 'TRANS_STMT_ROLLBACK_TO':
      requireBlock('ROLLBACK TO SAVEPOINT');
      await block.rollbackTo(name);
      return 'ROLLBACK';
    default:
      throw unsupported('two-phase commit');
  }
}

function begin({ block, settings, request }: SessionState, modes: readonly [string, string][]): void {
  block.open(request?.time);
  block.explicit = true;
  for (const [mode, value] of modes) settings.set(mode, value, true);
}
