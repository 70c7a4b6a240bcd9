import { functionWithEffects } from '../../executor/define-routine.js';
import { ExportedSnapshot } from '../../session/exported-snapshots.js';
import { PgError } from '../../types/pg-error.js';

/** The engine can take a snapshot only of the present, so an older one cannot be exported. */
export const exportSnapshotRoutine = functionWithEffects(
  'pg_export_snapshot() -> text',
  { strict: true },
  async (context) => {
    const { env, pod } = context;
    const snapshot = new ExportedSnapshot(pod, env.database.id, env.pid);
    context.onTransactionEnd(() => void snapshot.withdraw());
    await pod.durableLog.pin([env.transaction, ...snapshot.transactions], () => {
      if (env.transaction.seesLastCommit) return;
      throw new PgError('feature_not_supported', 'cannot export a snapshot that is older than the last commit', {
        hint: 'Call pg_export_snapshot() before any other query of the transaction.',
      });
    });
    await snapshot.offer();
    return snapshot.name;
  },
);
