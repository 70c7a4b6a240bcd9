/** Decodes version 1 of the pgoutput protocol, which sends whole committed transactions in order. */
import { StaleCopies, type LogEvent, type RowEvent, type WantedTable } from '../log-source.js';
import type { PostgresShape, RelationFacts } from './postgres-shapes.js';
import { TupleImage, TupleReader } from './tuples.js';

const MS_TO_2000 = 946_684_800_000;
const code = (letter: string): number => letter.charCodeAt(0);
const [BEGIN, COMMIT, RELATION, INSERT, UPDATE, DELETE, TRUNCATE] = [...'BCRIUDT'].map(code);
const NEW_ROW = code('N');
/** Origins, types and messages. */
const WITHOUT_ROWS = [...'OYM'].map(code);

/** Where the rows of one of the source's tables go. A partition's go to its own copy and to its root's. */
interface Target {
  readonly table: WantedTable;
  readonly leaf: RelationFacts;
  /** Absent when the columns that are sent are not those expected. */
  reader?: TupleReader;
}

export class PgOutput {
  isInTransaction = false;
  private readonly targets = new Map<number, Target[]>();
  private commitPosition = 0n;
  private bytes: Buffer = Buffer.alloc(0);
  private at = 0;

  constructor(
    tables: readonly WantedTable[],
    private readonly proof: string,
  ) {
    for (const table of tables) {
      for (const leaf of (table.shape as PostgresShape).leaves)
        this.targets.set(leaf.oid, [...(this.targets.get(leaf.oid) ?? []), { table, leaf }]);
    }
  }

  decode(bytes: Buffer, start: number, events: LogEvent[]): void {
    const kind = bytes[start];
    const { proof } = this;
    this.bytes = bytes;
    this.at = start + 1;
    if (kind === INSERT || kind === UPDATE || kind === DELETE) {
      this.row(kind, events);
    } else if (kind === BEGIN) {
      this.isInTransaction = true;
      this.commitPosition = bytes.readBigUInt64BE(start + 1);
      events.push({ kind: 'boundary', position: this.commitPosition, proof, time: readTime(bytes, start + 9) });
    } else if (kind === COMMIT) {
      this.isInTransaction = false;
      const position = bytes.readBigUInt64BE(start + 10);
      events.push({ kind: 'boundary', position, proof, time: readTime(bytes, start + 18) });
    } else if (kind === RELATION) {
      this.relation(events);
    } else if (kind === TRUNCATE) {
      this.truncate(events);
    } else if (!WITHOUT_ROWS.includes(kind)) {
      throw new StaleCopies(`the log has a message of unknown type ${kind}`);
    }
  }

  private relation(events: LogEvent[]): void {
    const oid = this.int32();
    this.string();
    this.string();
    const count = this.bytes.readUInt16BE(this.at + 1);
    this.at += 3;
    const sent = Array.from({ length: count }, () => {
      const isKey = this.bytes[this.at++] === 1;
      return { isKey, name: this.string(), type: this.int32(), typmod: this.int32() | 0 };
    });
    const signature = (columns: readonly { name: string; type: number; typmod: number }[]): string =>
      JSON.stringify(columns.map(({ name, type, typmod }) => [name, type, typmod]));
    for (const target of this.targets.get(oid) ?? []) {
      const { table, leaf } = target;
      const expected = (leaf.columns ?? []).filter(({ expression }) => !expression);
      const hasKey = table.shape.key.every((name) => sent.some((column) => column.isKey && column.name === name));
      const places = sent.map(({ name }) => table.columns.findIndex(({ source }) => source.name === name));
      target.reader = hasKey && signature(sent) === signature(expected) ? new TupleReader(table, places) : undefined;
    }
    // A table is described before its first row, and again after anything has touched its definition.
    if (this.targets.has(oid)) events.push({ kind: 'check' });
  }

  private row(kind: number, events: LogEvent[]): void {
    for (const target of this.targets.get(this.int32()) ?? [])
      if (this.isNewTo(target)) events.push(this.rowEvent(kind, target));
  }

  private rowEvent(kind: number, { table, reader }: Target): RowEvent {
    if (!reader) throw new StaleCopies('its columns have changed', [table.id]);
    const { bytes, at } = this;
    const old = bytes[at] === NEW_ROW ? undefined : reader.identifyingCells(bytes, at);
    if (kind === DELETE) return { kind: 'row', table: table.id, before: old, after: undefined, image: undefined };
    const start = old ? reader.end : at;
    const identifying = reader.identifyingCells(bytes, start);
    const image = reader.isWhole ? new TupleImage(reader, bytes, start) : undefined;
    const after = image ? identifying : reader.allCells(bytes, start);
    // An update that keeps its key sends no old row.
    return { kind: 'row', table: table.id, before: kind === UPDATE ? (old ?? after) : undefined, after, image };
  }

  private truncate(events: LogEvent[]): void {
    const count = this.int32();
    this.at++;
    const oids = new Set(Array.from({ length: count }, () => this.int32()));
    const targets = [...oids].flatMap((oid) => this.targets.get(oid) ?? []).filter((each) => this.isNewTo(each));
    for (const table of new Set(targets.map((target) => target.table))) {
      const isWhole = (table.shape as PostgresShape).leaves.every(({ oid }) => oids.has(oid));
      if (!isWhole) throw new StaleCopies('a partition was truncated', [table.id]);
      events.push({ kind: 'truncate', table: table.id });
    }
  }

  private isNewTo({ table }: Target): boolean {
    return table.from === undefined || this.commitPosition >= table.from;
  }

  private int32(): number {
    this.at += 4;
    return this.bytes.readUInt32BE(this.at - 4);
  }

  private string(): string {
    const [start, end] = [this.at, this.bytes.indexOf(0, this.at)];
    this.at = end + 1;
    return this.bytes.toString('utf8', start, end);
  }
}

function readTime(bytes: Buffer, at: number): number {
  return (bytes.readInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4)) / 1000 + MS_TO_2000;
}
