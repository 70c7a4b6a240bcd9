/** The messages of Postgres's `pgoutput` plugin. Transactions are always sent whole, as in version 1 of its protocol. */
import type { Catalog, Column, Table } from '../../didgets/catalog.js';
import { identityColumns } from '../../didgets/publications.js';
import { writeBinary } from '../../types/binary-form.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import type { FormatContext } from '../../types/format-context.js';
import { baseType, type PgType } from '../../types/pg-type.js';
import { formatText } from '../../types/text-form.js';
import type { Row } from '../../types/value.js';
import type { Output } from './decoder.js';
import { writePosition, writeTime } from './positions.js';

/** A subscriber is told the name of each type from this OID on. */
const FIRST_UNKNOWN_TYPE = 10_000;
const FIRST_NORMAL_XID = 3;

export interface Tuple {
  /** New, old, or the old key alone. */
  readonly kind: 'N' | 'O' | 'K';
  readonly values: Row;
}

/** A pod has no transaction ids, and clients only compare them. */
export const transactionId = (position: number): number => Math.max(position % 2 ** 32, FIRST_NORMAL_XID);

/** Writes the messages of one commit at a time. BEGIN waits for the first change, so an empty commit sends nothing. */
export class PgOutputWriter {
  private commit = { end: 0, time: 0, hasBegun: false };

  constructor(
    private readonly output: Output,
    private readonly format: FormatContext,
    private readonly binary: boolean,
  ) {}

  begin(end: number, time: number): void {
    this.commit = { end, time, hasBegun: false };
  }

  end(): void {
    const { end, time, hasBegun } = this.commit;
    if (!hasBegun) return;
    this.output.send(end, (out) => {
      out.text('C\0');
      writePosition(out, end - 1);
      writePosition(out, end);
      writeTime(out, time);
    });
  }

  relation(table: Table, columns: readonly Column[], catalog: Catalog): void {
    const declared = catalog.require(table.record.definition, 'schema').columns;
    const identity = identityColumns(table);
    const { replicaIdentity = 'default' } = table.record;
    for (const { type } of columns) if (type.oid >= FIRST_UNKNOWN_TYPE) this.type(type, catalog);
    this.message('R', (out) => {
      out.int32(table.id);
      this.strings(out, table.schema.name, table.name);
      out.text(typeof replicaIdentity === 'number' ? 'i' : replicaIdentity[0]);
      out.int16(columns.length);
      for (const column of columns) {
        const { oid, typmod } = declared.find(({ number }) => number === column.number)!.type;
        out.byte(Number(identity.includes(column)));
        this.strings(out, column.name);
        out.int32(oid);
        out.int32(typmod);
      }
    });
  }

  change(kind: 'I' | 'U' | 'D', table: number, columns: readonly Column[], tuples: readonly Tuple[]): void {
    this.message(kind, (out) => {
      out.int32(table);
      for (const tuple of tuples) this.tuple(out, columns, tuple);
    });
  }

  truncate(tables: readonly number[]): void {
    this.message('T', (out) => {
      out.int32(tables.length);
      out.byte(0);
      for (const id of tables) out.int32(id);
    });
  }

  private type(type: PgType, catalog: Catalog): void {
    const base = baseType(type);
    const record = catalog.get((base.element ?? base).oid);
    const name = base.element && record ? `_${record.name}` : base.name;
    this.message('Y', (out) => {
      out.int32(type.oid);
      this.strings(out, record ? catalog.get(record.parent)!.name : '', name);
    });
  }

  private tuple(out: ByteWriter, columns: readonly Column[], { kind, values }: Tuple): void {
    out.text(kind);
    out.int16(columns.length);
    values.forEach((value, at) => {
      if (value === null) return out.text('n');
      out.text(this.binary ? 'b' : 't');
      out.int32(0);
      const start = out.length;
      if (this.binary) writeBinary(columns[at].type, value, out, this.format);
      else this.text(out, formatText(columns[at].type, value, this.format));
      out.view.setInt32(start - 4, out.length - start);
    });
  }

  /** All but COMMIT lie just before the commit's end, so a client that confirms one of them is sent the commit again. */
  private message(kind: string, write: (out: ByteWriter) => void): void {
    const { commit, output } = this;
    if (!commit.hasBegun) {
      commit.hasBegun = true;
      this.message('B', (out) => {
        writePosition(out, commit.end - 1);
        writeTime(out, commit.time);
        out.int32(transactionId(commit.end));
      });
    }
    output.send(commit.end - 1, (out) => {
      out.text(kind);
      write(out);
    });
  }

  private strings(out: ByteWriter, ...texts: string[]): void {
    for (const text of texts) {
      this.text(out, text);
      out.byte(0);
    }
  }

  private text(out: ByteWriter, text: string): void {
    const encoded = this.output.encode(text);
    if (typeof encoded === 'string') out.text(encoded);
    else out.bytes(encoded);
  }
}
