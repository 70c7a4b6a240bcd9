import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LOCAL_KEYS } from '../../didgets/durable-log/durable-log.js';
import { isBulk, unpackRows, type Entry, type LoggedRows, type PackedRow } from '../../didgets/durable-log/index.js';
import { replaceContents, replay } from '../../didgets/durable-log/replay.js';
import type { Pod } from '../../didgets/pod.js';
import type { PodClient, Transaction } from '../../didgets/transaction.js';
import { PgError } from '../../types/pg-error.js';
import type { Row } from '../../types/value.js';
import { MESSAGE, type Copied } from './messages.js';
import { KEEPALIVE, type Message, type PrimaryStream } from './primary-stream.js';
import { standbyStateOf, type Progress } from './standby-state.js';

/** Commits that are waiting are applied as one, for at most this long. */
const BATCH_MS = 100;

const json = <Shape>({ body }: Message): Shape => JSON.parse(body.toString()) as Shape;

const outOfTurn = ({ kind }: Message): PgError =>
  new PgError('protocol_violation', `unexpected message of type "${kind}" from the primary`);

/** Applies what one connection to the primary brings. Each of its transactions ends where one of the primary's does. */
export class Applier {
  constructor(
    private readonly pod: Pod,
    private readonly client: PodClient,
    private readonly stream: PrimaryStream,
    private readonly signal: AbortSignal,
  ) {}

  /** After `MESSAGE.copy`. The old contents stay readable until the new ones are whole. */
  applyCopy(): Promise<void> {
    return this.pod.withScratch(async (folder) => {
      const fileOf = (id: number): string => join(folder, `${id}.parquet`);
      let message = await this.nextOfSubstance();
      for (; message.kind === MESSAGE.file; message = await this.nextOfSubstance())
        await appendFile(fileOf(message.body.readUInt32BE()), message.body.subarray(4));
      if (message.kind !== MESSAGE.copied) throw outOfTurn(message);
      const { systemId, time, records, marks } = json<Copied>(message);
      await this.inTransaction(async (transaction) => {
        await replaceContents(records, fileOf, transaction);
        this.pod.durableLog.adoptMarks(marks);
        return { systemId, time, position: message.position };
      });
    });
  }

  /** Applies an entry or a keepalive, with those that wait behind it. */
  async applyLog(first: Message): Promise<void> {
    const before = standbyStateOf(this.pod)!.progress;
    if (!before || (first.kind !== KEEPALIVE && first.kind !== MESSAGE.entry)) throw outOfTurn(first);
    if (first.position <= before.position) return;
    await this.inTransaction(async (transaction) => {
      const deadline = performance.now() + BATCH_MS;
      let progress = before;
      for (let message: Message | undefined = first; message;) {
        const time =
          message.kind === KEEPALIVE ? progress.time : await this.applyEntry(json<Entry>(message), transaction);
        progress = { ...progress, time, position: Math.max(progress.position, message.position) };
        message = performance.now() < deadline && this.isNextWhole() ? await this.stream.next() : undefined;
      }
      return progress;
    });
  }

  /** An entry whose rows are still to come begins a transaction, so that a lost connection undoes no other. */
  private isNextWhole(): boolean {
    const next = this.stream.peek();
    if (next?.kind !== MESSAGE.entry) return next?.kind === KEEPALIVE;
    return !json<Entry>(next).operations.some((operation) => 'rows' in operation && isBulk(operation.rows));
  }

  private async applyEntry({ operations, marks = [], time }: Entry, transaction: Transaction): Promise<number> {
    for (const operation of operations) {
      await transaction.beginStatement(this.signal);
      await replay(operation, () => this.rowsOf('rows' in operation ? operation.rows : []), transaction);
    }
    this.pod.durableLog.adoptMarks(marks);
    return time;
  }

  private async *rowsOf(rows: LoggedRows): AsyncGenerator<Row[]> {
    if (!isBulk(rows)) return yield unpackRows(rows);
    for (let count = 0; count < rows.count;) {
      const message = await this.nextOfSubstance();
      if (message.kind !== MESSAGE.page) throw outOfTurn(message);
      const page = unpackRows(json<PackedRow[]>(message));
      count += page.length;
      yield page;
    }
  }

  private async nextOfSubstance(): Promise<Message> {
    for (;;) {
      const message = await this.stream.next();
      if (message.kind !== KEEPALIVE) return message;
    }
  }

  private async inTransaction(work: (transaction: Transaction) => Promise<Progress>): Promise<void> {
    const transaction = Object.assign(this.client.begin(), { mirrors: true, replica: true });
    try {
      await transaction.beginStatement(this.signal);
      await transaction.beginWrite(0);
      const progress = await work(transaction);
      transaction.capture.localState.set(LOCAL_KEYS.standby, { ...standbyStateOf(this.pod), progress });
      await transaction.commit();
      this.stream.acknowledge(progress.position);
    } finally {
      await transaction.rollback();
    }
  }
}
