import type { Pod } from '../didgets/pod.js';
import { PgError } from '../types/pg-error.js';
import type { SnapshotOptions, SourceConnection } from './connector.js';
import { SourcePools, type Lease } from './pool.js';
import type { SourceAddress } from './source-address.js';

/** How long a copy waits for a connection, since the copies ahead of it may each take a while. */
const PATIENT_SECONDS = 3600;

/** A read that goes on after its statement has returned, and so keeps a connection busy. */
export interface OpenRead {
  /** Takes the rest of its rows off the connection. */
  finish(): Promise<void>;
}

/** The connections that one transaction or one copy holds: one for each login to a source, so one snapshot of it. */
export class Leases {
  readonly openReads = new Map<SourceConnection, OpenRead>();
  private readonly leases = new Map<string, Lease>();

  constructor(
    private readonly pod: Pod,
    private readonly purpose: SnapshotOptions['purpose'],
    private readonly patient = false,
  ) {}

  async connection(address: SourceAddress, signal: AbortSignal): Promise<SourceConnection> {
    const key = JSON.stringify(address);
    const held = this.leases.get(key)?.connection;
    if (!held) {
      const seconds = this.patient ? Math.max(PATIENT_SECONDS, address.poolSeconds) : address.poolSeconds;
      const lease = await SourcePools.of(this.pod).lease(address, signal, { purpose: this.purpose }, seconds);
      this.leases.set(key, lease);
      return lease.connection;
    }
    held.signal = signal;
    await this.openReads.get(held)?.finish();
    if (held.isOpen) return held;
    throw new PgError(
      'connection_failure',
      `lost the connection to server "${address.name}" earlier in this transaction`,
      {
        hint: 'Its snapshot went with it. Start a new transaction.',
      },
    );
  }

  /** It never rejects. */
  async release(): Promise<void> {
    const leases = [...this.leases.values()];
    this.leases.clear();
    await Promise.all(
      leases.map(async (lease) => {
        if (this.openReads.delete(lease.connection)) await lease.connection.close();
        await lease.release();
      }),
    );
  }
}
