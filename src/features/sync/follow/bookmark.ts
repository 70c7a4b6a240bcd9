import type { Checkpoint, Overlap } from '../../../connectors/replication/log-source.js';
import { readSubscriptionState, writeSubscriptionState } from '../../../didgets/subscription-state.js';
import type { Transaction } from '../../../didgets/transaction.js';
import { constraintCompiler } from '../../../executor/index.js';
import type { StatementContext } from '../../../executor/statement.js';

/** What commits with each batch of rows. */
export interface Bookmark extends Checkpoint {
  readonly overlap?: Overlap;
  /** The source was as the copies are at this time, in milliseconds since 1970. */
  readonly asOf: number;
}

const POSITIONS = ['position', 'since', 'until'];

export async function readBookmark(transaction: Transaction, server: number): Promise<Bookmark | undefined> {
  const text = await readSubscriptionState(transaction, server);
  if (text === undefined) return undefined;
  return JSON.parse(text, (name, value: string) => (POSITIONS.includes(name) ? BigInt(value) : value)) as Bookmark;
}

export function writeBookmark(context: StatementContext, server: number, bookmark: Bookmark): Promise<void> {
  const { position, proof, asOf } = bookmark;
  const overlap = bookmark.overlap && bookmark.overlap.until > position ? bookmark.overlap : undefined;
  const text = JSON.stringify({ position, proof, overlap, asOf }, (_, value: unknown) =>
    typeof value === 'bigint' ? String(value) : value,
  );
  return writeSubscriptionState(context.env.transaction, server, text, constraintCompiler(context));
}
