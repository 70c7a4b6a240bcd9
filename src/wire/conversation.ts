import { copyBoth } from './copy-both.js';
import type { WireFormat } from '../engine/rows.js';
import { ClientEncoding } from '../commands/copy/client-encoding.js';
import type { Executor, RowSink } from '../session/query-protocol.js';
import { checkParameterCount } from '../executor/parameters.js';
import type { Portal } from '../session/portals.js';
import { requirePrepared } from '../session/prepared.js';
import { countedCells, encodedCells } from '../commands/copy/row-writer.js';
import type { SessionState } from '../session/session-state.js';
import type { Session } from '../session/session.js';
import { REPORTED_SETTINGS } from '../session/settings/definitions.js';
import type { ResultColumn } from '../executor/statement.js';
import { isSliceOver, nextSlice } from '../scheduling/time-slice.js';
import type { FormatContext } from '../types/format-context.js';
import { PgError, unsupported } from '../types/pg-error.js';
import { boundValues, readBind } from './bind-message.js';
import { MAX_UNREAD_BY_WRITER } from './limits.js';
import { MessageFields } from './message-fields.js';
import { FatalError, type Message, type MessageReader } from './message-reader.js';
import { formatOf, type MessageWriter } from './message-writer.js';
import { takePipeline } from './pipelined-inserts.js';

/** The query protocols of one logged-in client: a method for each message. */
export class Conversation {
  private readonly executor: Executor;
  private readonly state: SessionState;
  private readonly reported = new Map<string, string>();
  private reportedValues: object | undefined;
  private skippingToSync = false;
  private lastParse: Buffer | undefined;
  private lastBound = '';
  /** Set when a pipeline could not be joined, so that it is not tried again for each of its executions. */
  private unjoinable: string | undefined;

  constructor(
    private readonly session: Session,
    private readonly reader: MessageReader,
    private readonly writer: MessageWriter,
  ) {
    this.executor = session.executor;
    this.state = session.state;
    // A write outside BEGIN commits once its rows are sent, and has the write lock until then.
    const { block } = this.state;
    writer.statementSignal = () => this.state.signal;
    writer.patience = () => (block.hasWritten && !block.explicit ? MAX_UNREAD_BY_WRITER : 0);
  }

  /** Ends when the client leaves. */
  async run(): Promise<void> {
    for (let first; (first = await this.reader.next());) {
      if (!(await this.session.exclusively(() => this.handleWaiting(first)))) return;
      if (!this.writer.flush()) await this.writer.drained();
      if (this.reader.hasInput && isSliceOver()) await nextSlice();
    }
  }

  /** Tells the client of settings that have changed, and that it may go on. */
  ready(): void {
    this.reportSettings();
    this.writer.readyForQuery(this.session.status);
  }

  reportSettings(): void {
    const { settings } = this.state;
    if (settings.values.current === this.reportedValues) return;
    this.reportedValues = settings.values.current;
    this.followEncoding();
    for (const name of REPORTED_SETTINGS) {
      const value = settings.get(name)!;
      if (this.reported.get(name) !== value) this.writer.message('S', name, value);
      this.reported.set(name, value);
    }
  }

  private followEncoding(): void {
    const name = this.state.settings.raw('client_encoding');
    if (name !== this.writer.encoding.name) this.writer.encoding = new ClientEncoding(name);
  }

  /** Handles the messages that have come, up to a ReadyForQuery. False after Terminate. */
  private async handleWaiting(first: Message): Promise<boolean> {
    for (let message: Message | undefined = first; message; message = this.reader.take()) {
      const { type } = message;
      if (type === 'X') return false;
      if (type === 'S') this.skippingToSync = false;
      if (this.skippingToSync) continue;
      const isLast = type === 'Q' || type === 'S' || type === 'F';
      try {
        await this.handle(message);
      } catch (error) {
        if (error instanceof FatalError || this.session.isClosing) throw error;
        this.writer.error(await this.executor.fail(error));
        this.skippingToSync = !isLast;
      }
      if (isLast) {
        this.unjoinable = undefined;
        this.state.sendNotifications();
        this.ready();
        break;
      }
      if (this.writer.isFull) break;
      if (isSliceOver()) await nextSlice();
    }
    return true;
  }

  private handle({ type, body }: Message): void | Promise<void> {
    const fields = new MessageFields(body, (bytes) => this.writer.encoding.decode(bytes));
    switch (type) {
      case 'Q':
        return this.query(fields);
      case 'P':
        return this.parse(fields, body);
      case 'B':
        return this.bind(fields);
      case 'D':
        return this.describe(fields);
      case 'E':
        return this.execute(fields);
      case 'C':
        return this.close(fields);
      case 'S':
        return this.executor.sync();
      case 'H':
        return void this.writer.flush();
      // What is left of a COPY that has failed.
      case 'd':
      case 'c':
      case 'f':
        return undefined;
      case 'F':
        throw unsupported('the fast-path function call');
      default:
        throw new FatalError('protocol_violation', `invalid frontend message type ${type.charCodeAt(0)}`);
    }
  }

  private query(fields: MessageFields): Promise<void> {
    const text = fields.string();
    fields.end();
    const command = this.state.login.replication ? this.replicationCommand(text) : undefined;
    if (command) return command.then((tag) => this.complete(tag));
    return this.executor.runScript(text, this.sink(), (tag) => this.complete(tag ?? ''));
  }

  private replicationCommand(text: string): Promise<string> | undefined {
    const link = { executor: this.executor, sink: this.sink(), copyBoth: () => copyBoth(this.reader, this.writer) };
    for (const feature of this.state.sessions.features) {
      const outcome = feature.replicationCommand?.(text, link);
      if (outcome) return outcome;
    }
    return undefined;
  }

  private async parse(fields: MessageFields, body: Buffer): Promise<void> {
    const [name, text, oids] = [fields.string(), fields.string(), fields.list(() => fields.int32() >>> 0)];
    fields.end();
    await this.executor.prepare(name, text, oids);
    if (name === '') this.lastParse = body;
    this.writer.message('1');
  }

  private bind(fields: MessageFields): void {
    const bind = readBind(fields);
    const statement = requirePrepared(this.state, bind.statement);
    const { parameterTypes, described } = statement;
    checkParameterCount(bind.values.length, parameterTypes, bind.statement);
    const [formats, columns] = [bind.resultFormats.length, described?.columns?.length];
    if (formats > 1 && columns !== undefined && formats !== columns)
      throw new PgError(
        'protocol_violation',
        `bind message has ${formats} result formats but query has ${columns} columns`,
      );
    this.executor.bind(bind.portal, statement, bind.resultFormats, (context) =>
      boundValues(bind, parameterTypes, context, this.writer.encoding),
    );
    if (bind.portal === '') this.lastBound = bind.statement;
    this.writer.message('2');
  }

  private describe(fields: MessageFields): void {
    const [kind, name] = this.target(fields, 'DESCRIBE');
    const portal = kind === 'P' ? this.state.portals.require(name, 'portal') : undefined;
    const statement = portal?.statement ?? requirePrepared(this.state, name);
    const columns = portal?.started?.columns ?? this.executor.columnsOf(statement);
    if (columns) this.state.block.requireAlive();
    if (!portal) this.writer.parameterDescription(statement.parameterTypes.map(({ oid }) => oid));
    this.writer.rowDescription(columns, portal?.formats ?? []);
  }

  private async execute(fields: MessageFields): Promise<void> {
    const [name, limit] = [fields.string(), fields.int32()];
    fields.end();
    const portal = this.state.portals.require(name, 'portal');
    if (name === '' && this.mayJoin(portal) && (await this.executeBatched(portal))) return;
    this.state.block.commitFollows = this.reader.peek()?.type === 'S';
    const tag = await this.executor.execute(portal, limit > 0 ? limit : Infinity, this.sink(portal));
    if (tag === undefined) this.writer.message('s');
    else this.complete(tag);
  }

  private mayJoin({ statement, started }: Portal): boolean {
    const isInsert = statement.node !== undefined && 'InsertStmt' in statement.node && !statement.described?.columns;
    return (
      isInsert &&
      !started &&
      statement.text !== this.unjoinable &&
      !this.state.block.failed &&
      this.state.prepared.get(this.lastBound) === statement
    );
  }

  /** Runs a portal together with the executions of its INSERT that are waiting. False when it has done nothing. */
  private async executeBatched(portal: Portal): Promise<boolean> {
    const { reader, writer, executor } = this;
    const { statement } = portal;
    const target = { name: this.lastBound, statement, lastParse: this.lastParse };
    const { messages, parameterLists } = takePipeline(reader, target, executor.format, writer.encoding);
    if (messages.length === 0) return false;
    const tag = await executor.executeBatched(statement, [portal.parameters, ...parameterLists]);
    if (tag === undefined) {
      this.unjoinable = statement.text;
      reader.putBack(messages);
      return false;
    }
    this.state.portals.close('');
    writer.message('C', tag);
    for (const { type } of messages) {
      if (type === 'E') writer.message('C', tag);
      else writer.message(type === 'P' ? '1' : type === 'B' ? '2' : 'n');
    }
    return true;
  }

  private close(fields: MessageFields): void {
    const [kind, name] = this.target(fields, 'CLOSE');
    if (kind === 'P') this.state.portals.close(name);
    else this.state.prepared.delete(name);
    this.writer.message('3');
  }

  private target(fields: MessageFields, message: string): [kind: string, name: string] {
    const [kind, name] = [fields.byte(), fields.string()];
    fields.end();
    if (kind !== 'P' && kind !== 'S')
      throw new PgError('protocol_violation', `invalid ${message} message subtype ${kind.charCodeAt(0)}`);
    return [kind, name];
  }

  private complete(tag: string): void {
    if (tag === '') this.writer.message('I');
    else this.writer.message('C', tag);
    this.followEncoding();
  }

  /** With no portal it is for a simple query, which describes its rows unasked. */
  private sink(portal?: Portal): RowSink {
    const { writer } = this;
    let result: { columns: readonly ResultColumn[]; context: FormatContext; formats: readonly WireFormat[] };
    return {
      start(columns, context, binary) {
        result = { columns, context, formats: portal?.formats ?? (binary ? ['binary'] : []) };
        if (!portal) writer.rowDescription(columns, result.formats);
      },
      batch(batch) {
        const { columns, context, formats } = result;
        const cells = columns.map(({ type }, i) =>
          encodedCells(batch, i, type, formatOf(formats, i), context, writer.encoding),
        );
        return writer.rows('D', batch.rowCount, countedCells(cells));
      },
    };
  }
}
