import { isDeepStrictEqual } from 'node:util';
import type { Catalog, Table } from '../../didgets/catalog.js';
import {
  catalogAfter,
  countOf,
  loggedFields,
  type PlacedEntry,
  type RowOperation,
} from '../../didgets/durable-log/index.js';
import { descendantsOf, isPartitioned } from '../../didgets/partitions.js';
import type { Pod } from '../../didgets/pod.js';
import type { RecordCatalog } from '../../didgets/record-catalog.js';
import { readBoolean, searchPathNames } from '../../session/settings/values.js';
import type { ByteWriter } from '../../types/byte-writer.js';
import type { FormatContext } from '../../types/format-context.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import type { Row } from '../../types/value.js';
import { hasCollisions, uniqueKeysSet, type ChangedRow } from './key-collisions.js';
import { PgOutputWriter, type Tuple } from './pgoutput.js';
import { requireRightToRead, routeOf, type Route } from './route.js';
import { passFilters } from './row-filter.js';
import type { EntryDecoder } from './sender.js';
import { requireReplication } from './slot-access.js';

/** Where messages go. */
export interface Output {
  send(position: number, write: (out: ByteWriter) => void): void;
  /** Text in the client's encoding. */
  encode(text: string): Uint8Array | string;
  /** Called between pages. It waits for a slow client, and throws once the reading is cancelled. */
  pause(): Promise<void>;
}

/** Who reads the log. */
export interface LogReading {
  readonly pod: Pod;
  readonly role: number;
  readonly database: number;
  readonly format: FormatContext;
  readonly query: (sql: string, parameters: readonly string[]) => Promise<Row[]>;
}

export interface PluginOptions {
  readonly publications: readonly string[];
  readonly binary: boolean;
}

const NEWEST_PROTOCOL = 3;

export function readPluginOptions(given: ReadonlyMap<string, string>): PluginOptions {
  const { proto_version: version = '0', publication_names: names = '', ...flags } = Object.fromEntries(given);
  const isOn = (name: string): boolean => readBoolean(name, flags[name] ?? 'off') === 'on';
  const unknown = Object.keys(flags).find((name) => !['binary', 'messages', 'streaming', 'two_phase'].includes(name));
  if (unknown) throw new PgError('invalid_parameter_value', `unrecognized pgoutput option: ${unknown}`);
  if (!/^\d+$/.test(version)) throw new PgError('invalid_parameter_value', 'invalid proto_version');
  if (Number(version) < 1 || Number(version) > NEWEST_PROTOCOL) {
    const range = Number(version) < 1 ? '1 or higher' : `${NEWEST_PROTOCOL} or lower`;
    throw new PgError(
      'feature_not_supported',
      `client sent proto_version=${version} but we only support protocol ${range}`,
    );
  }
  if (isOn('two_phase')) throw unsupported('two-phase commit');
  const publications = searchPathNames(names);
  if (publications.length === 0) throw new PgError('invalid_parameter_value', 'publication_names parameter missing');
  return { publications, binary: isOn('binary') };
}

/** Turns the log's entries into `pgoutput` messages, under the records as they were at each change. */
export class Decoder implements EntryDecoder {
  private readonly writer: PgOutputWriter;
  /** They hold for one pair of catalogs: that of the change, and today's, which has the grants. */
  private routes = {
    then: undefined as Catalog | undefined,
    now: undefined as Catalog | undefined,
    byTable: new Map<number, Route | undefined>(),
  };
  /** By table, what its last Relation message was made from. */
  private readonly described = new Map<number, readonly unknown[]>();

  constructor(
    private readonly reading: LogReading,
    private readonly options: PluginOptions,
    private catalog: RecordCatalog,
    private readonly output: Output,
  ) {
    this.writer = new PgOutputWriter(output, reading.format, options.binary);
    this.check();
  }

  check(): void {
    const { pod, role, database } = this.reading;
    requireReplication(pod.catalog.get(role));
    for (const name of this.options.publications) {
      if (![this.catalog, pod.catalog].some((catalog) => catalog.find(database, name, 'publication')))
        throw new PgError('undefined_object', `publication "${name}" does not exist`);
    }
  }

  async decode({ operations, position, time }: PlacedEntry, from: number): Promise<void> {
    const truncated: Route[] = [];
    this.writer.begin(position, time);
    for (const operation of operations) {
      if (operation.op !== 'truncate') this.truncate(truncated.splice(0));
      this.catalog = catalogAfter(operation, this.catalog);
      const route = 'table' in operation ? this.routeOf(operation.table) : undefined;
      if (!route || !('table' in operation) || !route.filters.has(operation.op)) continue;
      if (operation.op === 'truncate') truncated.push(route);
      else if (operation.whole) await this.sendRows(operation, route, from);
    }
    this.truncate(truncated);
    this.writer.end();
  }

  private routeOf(id: number): Route | undefined {
    const { pod, role, database } = this.reading;
    const [then, now] = [this.catalog, pod.catalog];
    if (this.routes.then !== then || this.routes.now !== now) this.routes = { then, now, byTable: new Map() };
    if (this.routes.byTable.has(id)) return this.routes.byTable.get(id);
    const route = routeOf(then.relation(id) as Table, this.options.publications, database, then);
    if (route) requireRightToRead(route, role, now, then);
    this.routes.byTable.set(id, route);
    return route;
  }

  private describe({ as, columns }: Route): void {
    const parts = [
      as.record,
      as.schema.name,
      this.catalog.get(as.record.definition),
      columns.map(({ number }) => number).join(),
    ];
    if (this.described.get(as.id)?.every((part, at) => part === parts[at])) return;
    this.described.set(as.id, parts);
    this.writer.relation(as, columns, this.catalog);
  }

  /** Tables that refer to one another can be truncated only together. One that stands for its partitions needs them all. */
  private truncate(routes: readonly Route[]): void {
    if (routes.length === 0) return;
    const emptied = new Set(routes.map(({ table }) => table.id));
    const isWhole = ({ as }: Route): boolean =>
      descendantsOf(as, this.catalog).every((part) => isPartitioned(part) || emptied.has(part.id));
    const sent = routes.filter((route) => isWhole(route) && (route.as !== route.table || !isPartitioned(route.table)));
    for (const route of sent) this.describe(route);
    if (sent.length > 0) this.writer.truncate([...new Set(sent.map(({ as }) => as.id))]);
  }

  private async sendRows(operation: RowOperation, route: Route, from: number): Promise<void> {
    const pages = (): AsyncGenerator<ChangedRow[]> => this.changedRows(operation, route, from);
    const keys = countOf(operation.rows) > 1 ? uniqueKeysSet(route.table, operation.set ?? []) : [];
    const isReordered = keys.length > 0 && (await hasCollisions(this.unfiltered(operation, route, from), keys));
    const passes: ((row: ChangedRow) => ChangedRow)[] = isReordered
      ? [({ old }) => ({ old }), (row) => ({ new: row.new })]
      : [(row) => row];
    for (const pass of passes) {
      for await (const page of pages()) {
        for (const row of page) this.sendRow(pass(row), route);
        await this.output.pause();
      }
    }
  }

  private async *unfiltered(operation: RowOperation, { table }: Route, from: number): AsyncGenerator<ChangedRow[]> {
    const { op, rows, set = [] } = operation;
    const width = table.columns.length;
    const newPlaces = table.columns.map(({ number }, at) =>
      set.includes(number) ? 1 + width + set.indexOf(number) : 1 + at,
    );
    for await (const page of this.reading.pod.durableLog.reader.rowsOf(
      rows,
      loggedFields(operation, this.catalog),
      from,
    )) {
      yield page.map((row) => ({
        old: op === 'insert' ? undefined : row.slice(1, 1 + width),
        new: op === 'delete' ? undefined : newPlaces.map((at) => row[at]),
      }));
    }
  }

  /** An update that takes a row into a filter's reach becomes an insert, and one that takes it out a delete. */
  private async *changedRows(operation: RowOperation, route: Route, from: number): AsyncGenerator<ChangedRow[]> {
    const filters = route.filters.get(operation.op)!;
    for await (const page of this.unfiltered(operation, route, from)) {
      const images =
        filters.length > 0 ? page.flatMap((row) => [row.old, row.new].filter((image) => image !== undefined)) : [];
      const passes = images.length > 0 ? await passFilters(images, filters, route, this.reading.query) : [];
      const failing = new Set(images.filter((_, at) => !passes[at]));
      const kept = (image: Row | undefined): Row | undefined => (image && failing.has(image) ? undefined : image);
      yield failing.size === 0 ? page : page.map((row) => ({ old: kept(row.old), new: kept(row.new) }));
    }
  }

  private sendRow(row: ChangedRow, route: Route): void {
    if (!row.old && !row.new) return;
    const { as, columns, places, isKey, table } = route;
    const sent = (image: Row): Row => places.map((at) => image[at]);
    const keyOf = (image: Row): Row => places.map((place, at) => (isKey[at] ? image[place] : null));
    const tuples: Tuple[] = [];
    if (row.old && table.record.replicaIdentity === 'full') tuples.push({ kind: 'O', values: sent(row.old) });
    else if (row.old && !(row.new && isDeepStrictEqual(keyOf(row.old), keyOf(row.new))))
      tuples.push({ kind: 'K', values: keyOf(row.old) });
    if (row.new) tuples.push({ kind: 'N', values: sent(row.new) });
    this.describe(route);
    const kind = row.old ? 'U' : 'I';
    this.writer.change(row.new ? kind : 'D', as.id, columns, tuples);
  }
}
