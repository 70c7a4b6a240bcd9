/**
 * Tables whose rows are stored on a Citus cluster, or on a plain Postgres. The records, grants and sequences stay the
 * pod's, and every statement is bound here. Sharding, routing and the commit across shards are the cluster's.
 *
 * - `define` moves tables, and keeps their shape on the server equal to their records.
 * - `read` hands queries to pushdown, with a printer of its own.
 * - `write` prints a write whole where it can, and otherwise sends its change sets.
 * - `server` has a transaction's connection, and `commit` ends the transaction in both places.
 *
 * Writers take the pod's table locks as ever, and hold them until the server has committed. So a write that reads its
 * rows first and changes them afterwards sees no other writer in between.
 */

import type { Feature, Service } from '../../session/feature.js';
import { Sessions } from '../../session/sessions.js';
import { findProblems } from './check.js';
import { commitOnServer, settleAfterCommit } from './commit/commit.js';
import { Intents } from './commit/intents.js';
import { RemoteWork } from './commit/remote-work.js';
import { afterDefinition, reshapeBeforeCommit } from './define/after-definition.js';
import { convertColumn, fillColumn } from './define/columns.js';
import { PLACEMENT_OPTIONS } from './define/options.js';
import { planReads, read } from './read/read.js';
import { CLUSTER_TABLES } from './relation.js';
import { applyChanges } from './write/apply-changes.js';
import { copyIn } from './write/copy-in.js';
import { deferConstraints } from './write/defer-constraints.js';
import { planWrite, writeWhole } from './write/whole-writes.js';

const SETTLE_EVERY_MS = 5000;

/** It must be the last feature: once the server has committed, no other may fail the transaction. */
export const clusterFeature: Feature = {
  title: 'Clusters',
  relations: [CLUSTER_TABLES],
  hooks: {
    tableOptions: { names: PLACEMENT_OPTIONS, check: () => undefined },
    remoteTables: {
      read,
      planReads,
      writeWhole,
      planWrite,
      applyChanges,
      copyIn,
      afterDefinition,
      fillColumn,
      convertColumn,
      deferConstraints,
      findProblems,
    },
  },
  async beforeCommit(context) {
    await reshapeBeforeCommit(context);
    await commitOnServer(context);
  },
  afterCommit: settleAfterCommit,
  onRollbackTo: (transaction, savepoint) => RemoteWork.find(transaction)?.rollBackTo(savepoint),
  start,
};

/** Finishes what a crash or a lost connection has left undone. */
function start({ pod, log }: Sessions): Service {
  const intents = Intents.of(pod);
  intents.log = log;
  void intents.trySettling();
  const timer = setInterval(() => void intents.trySettling(), SETTLE_EVERY_MS).unref();
  return {
    stop() {
      clearInterval(timer);
      return intents.stop();
    },
  };
}
