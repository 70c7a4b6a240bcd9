import { isAbsolute } from 'node:path';
import type { Environment } from '../../catalog/environment.js';
import { backUp, FORMS } from '../../didgets/backup/index.js';
import type { Table } from '../../didgets/catalog.js';
import { checkPod } from '../../didgets/check/check-pod.js';
import type { Transaction } from '../../didgets/transaction.js';
import { functionWithEffects } from '../../executor/define-routine.js';
import { constraintCompiler } from '../../executor/index.js';
import type { StatementContext } from '../../executor/statement.js';
import type { Routine } from '../../functions/registry/routine.js';
import { PgError } from '../../types/pg-error.js';
import type { Row } from '../../types/value.js';
import { tablesWithoutRows } from '../../didgets/remote-storage.js';
import { remoteTablesOf } from '../../executor/remote-tables.js';

export const backupRoutines: readonly Routine[] = [
  functionWithEffects(
    'didgets.backup(path text, form text = null, part_size int8 = null, replace bool = false) -> int8',
    { strict: false },
    backup,
  ),
  functionWithEffects('didgets.check_pod() -> setof (object text, problem text)', { strict: false }, check),
];

function requireSuperuser({ env }: StatementContext, action: string): void {
  if (!env.user.superuser) throw new PgError('insufficient_privilege', `must be superuser to ${action}`);
}

async function backup(
  context: StatementContext,
  path: string | null,
  formName: string | null,
  partSize: bigint | null,
  replace: boolean | null,
): Promise<bigint> {
  requireSuperuser(context, 'back up the pod');
  if (path === null || !isAbsolute(path)) throw new PgError('invalid_name', 'a backup needs an absolute path');
  const form = FORMS.find((name) => name === formName);
  if (formName !== null && !form) {
    throw new PgError('invalid_parameter_value', `unknown form of backup "${formName}"`, {
      hint: `The forms are ${FORMS.join(', ')}.`,
    });
  }
  const bytes = await backUp(context.pod, path, {
    form,
    partSize: partSize === null ? undefined : Number(partSize),
    replace: replace === true,
    signal: context.env.signal,
  });
  for (const { table, server } of tablesWithoutRows(context.pod.catalog)) {
    const message = `the backup does not hold the rows of ${table}, which are on server "${server}"`;
    context.env.notice({ severity: 'WARNING', message, hint: 'Back that server up with its own tools.' });
  }
  return BigInt(bytes);
}

async function check(context: StatementContext): Promise<Row[]> {
  requireSuperuser(context, 'check the pod');
  const problems = await checkPod(context.pod, {
    signal: context.env.signal,
    constraintsFor: (table, transaction) => {
      const env = besideTable(context.env, table, transaction);
      return constraintCompiler(Object.create(context, { env: { value: env } }) as StatementContext);
    },
  });
  problems.push(...((await remoteTablesOf(context)?.findProblems(context)) ?? []));
  return problems.map(({ object, problem }) => [object, problem]);
}

/** A table's constraints name things in its own database, which need not be the session's. */
function besideTable(env: Environment, table: Table, transaction: Transaction): Environment {
  const { catalog } = transaction;
  const database = catalog.get(table.schema.parent);
  return { ...env, transaction, catalog, database: database?.type === 'set' ? database : env.database };
}
