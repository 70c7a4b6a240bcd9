/**
 * The durable log: each commit's change sets and records, in order, for replication slots to read.
 *
 * A transaction's `LogCapture` collects its operations. `DurableLog` stores them as one entry in the same engine commit,
 * reads entries back, and trims what every slot has confirmed. `replay.ts` applies them to a standby.
 *
 * Invariants:
 *
 * 1. Nothing is captured while there is no slot. What the slots want is the log's scope.
 * 2. A transaction keeps the scope of its first change. A new slot waits for the writers whose scope is too narrow.
 * 3. A position counts bytes, and names the end of an entry. It is given between commits, so it has their order.
 * 4. An entry holds its records as they were, too. So the catalog at any position can be made from a later one.
 * 5. The log and the `LocalState` belong to this copy of the pod. No backup or standby has them.
 */
export { DurableLog, type LogPin } from './durable-log.js';
export * from './entry.js';
export type { Slot } from './slots.js';
