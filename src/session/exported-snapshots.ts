/**
 * Snapshots that other sessions may take over with SET TRANSACTION SNAPSHOT.
 *
 * The engine cannot share a snapshot between connections. So an export opens some spare transactions, which all take
 * their snapshots between the same two commits, and each importer is handed one of them.
 */
import { randomBytes } from 'node:crypto';
import type { Pod } from '../didgets/pod.js';
import type { PodClient, Transaction } from '../didgets/transaction.js';
import { PgError } from '../types/pg-error.js';

/** How many transactions may import one snapshot. */
const SPARES = 16;

export interface SpareTransaction {
  readonly client: PodClient;
  readonly transaction: Transaction;
}

const exportsOf = new WeakMap<Pod, Map<string, ExportedSnapshot>>();

export class ExportedSnapshot {
  /** In the form that Postgres gives it. */
  readonly name = `${[4, 4].map((bytes) => randomBytes(bytes).toString('hex').toUpperCase()).join('-')}-1`;
  private readonly spares: SpareTransaction[];

  /** The caller has `transactions` take their snapshots, and then calls `offer`. */
  constructor(
    private readonly pod: Pod,
    private readonly database: number,
    pid: number,
  ) {
    this.spares = Array.from({ length: SPARES }, () => {
      const client = pod.connect(`a snapshot that process ${pid} exported`, pid);
      return { client, transaction: Object.assign(client.begin(), { isolation: 'repeatable read' as const }) };
    });
  }

  static take(pod: Pod, name: string, database: number): SpareTransaction {
    const exported = exportsOf.get(pod)?.get(name);
    if (!exported) throw new PgError('invalid_parameter_value', `invalid snapshot identifier: "${name}"`);
    if (exported.database !== database)
      throw new PgError('feature_not_supported', 'cannot import a snapshot from a different database');
    const spare = exported.spares.pop();
    if (spare) return spare;
    throw new PgError('program_limit_exceeded', `snapshot "${name}" has already been imported ${SPARES} times`);
  }

  get transactions(): Transaction[] {
    return this.spares.map(({ transaction }) => transaction);
  }

  async offer(): Promise<void> {
    // After a statement they count as idle, so a checkpoint that cannot wait may end their snapshots.
    for (const transaction of this.transactions) await transaction.restartable(() => Promise.resolve());
    const known = exportsOf.get(this.pod) ?? new Map<string, ExportedSnapshot>();
    exportsOf.set(this.pod, known.set(this.name, this));
  }

  /** Those who have imported it keep it. Never rejects. */
  async withdraw(): Promise<void> {
    exportsOf.get(this.pod)?.delete(this.name);
    await Promise.allSettled(this.spares.splice(0).map(({ client }) => client.close()));
  }
}
