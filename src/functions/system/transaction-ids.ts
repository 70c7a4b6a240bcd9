import type { Environment } from '../../catalog/environment.js';
import type { Transaction } from '../../didgets/transaction.js';
import type { RegistryEntry } from '../registry/routine.js';
import { sessionFunction } from './session-function.js';

const YEAR_2020 = Date.UTC(2020, 0, 1);
const FIRST_NORMAL_XID = 3;
const OLDEST = 2 ** 31 - 1;

const ASSIGNED = new WeakMap<Transaction, bigint>();
let lastEpoch = 0;

/** A catalog row's xmin is the version that last changed it, so the next version stands for the current xid. */
function currentXid({ catalog }: Environment): number {
  return catalog.version + 1;
}

/**
 * Clients compare the low 32 bits with xmin to find what has changed. The high bits make the id unique and rising,
 * and follow the clock so that it goes on rising after a restart.
 */
function currentTxid(env: Environment): bigint {
  const known = ASSIGNED.get(env.transaction);
  if (known !== undefined) return known;
  lastEpoch = Math.max(lastEpoch + 1, Math.floor((Date.now() - YEAR_2020) / 1000));
  const id = (BigInt(lastEpoch) << 32n) + BigInt(currentXid(env) >>> 0);
  ASSIGNED.set(env.transaction, id);
  return id;
}

export function transactionIdEntries(): RegistryEntry[] {
  const age = (env: Environment, xid: number): number =>
    xid < FIRST_NORMAL_XID ? OLDEST : (currentXid(env) - xid) | 0;
  return [
    sessionFunction('txid_current() -> int8', currentTxid),
    sessionFunction('txid_current_if_assigned() -> int8', (env) => ASSIGNED.get(env.transaction)),
    sessionFunction('age(xid) -> int4', age),
    sessionFunction('mxid_age(xid) -> int4', age),
  ];
}
