import { isSliceOver, nextSlice } from '../../scheduling/time-slice.js';
import { T } from '../../types/builtin-types.js';
import { checkInterrupt } from '../../types/interrupts.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { baseType, type Field } from '../../types/pg-type.js';
import type { Row } from '../../types/value.js';
import { catches, STACKED_ITEMS, withContext } from './errors.js';
import { Frame } from './frame.js';
import { awaited, runTask, type Task, type TypedValue } from './host.js';
import { iterate } from './loops.js';
import { raise } from './raise.js';
import { closeCursor, fetchRow, openCursor, openQuery, runSql } from './run-sql.js';
import type { Block, Loop, QuerySource, Statement } from './syntax.js';

/** Why a list of statements ended early. */
type Jump =
  | { readonly kind: 'exit' | 'continue'; readonly label?: string }
  | { readonly kind: 'return'; readonly result?: TypedValue };

/** What the interpreter knows of the call that it runs. */
export interface Invocation {
  /** As the context of an error names it: `f(integer)`. */
  readonly title: string;
  /** False in a scalar UDF, which can neither wait nor have anything to undo. */
  readonly canWait: boolean;
  /** RETURN NEXT. With no value, the row is that of the output parameters. */
  addResult(value: TypedValue | undefined): void;
  /** RETURN QUERY. */
  addRows(columns: readonly Field[], rows: readonly Row[]): void;
}

/** Runs the statements of one call. */
export class Interpreter {
  private rowCount = 0;
  private current: Statement;
  /** The error whose handler is running. */
  private caught: PgError | undefined;

  constructor(
    private readonly frame: Frame,
    private readonly invocation: Invocation,
  ) {
    this.current = frame.program.block;
  }

  /** Gives how it ended: by RETURN, or at the end of the body. */
  *run(): Task<{ result?: TypedValue } | undefined> {
    try {
      this.frame.setFound(false);
      const jump = yield* this.statement(this.frame.program.block);
      return jump?.kind === 'return' ? jump : undefined;
    } catch (error) {
      throw withContext(error, this.place);
    }
  }

  private get place(): string {
    return `PL/pgSQL function ${this.invocation.title} line ${this.current.line} at ${this.current.keyword}`;
  }

  private *statements(list: readonly Statement[]): Task<Jump | undefined> {
    for (const statement of list) {
      const jump = yield* this.statement(statement);
      if (jump) return jump;
    }
    return undefined;
  }

  private *statement(statement: Statement): Task<Jump | undefined> {
    const { frame } = this;
    this.current = statement;
    switch (statement.kind) {
      case 'block':
        return yield* this.block(statement);
      case 'loop':
        return yield* this.loop(statement);
      case 'if':
      case 'case':
        return yield* this.choose(statement);
      case 'exit':
      case 'continue':
        return !statement.condition || (yield* frame.holds(statement.condition)) ? statement : undefined;
      case 'return':
        return { kind: 'return', result: statement.value && (yield* frame.evaluate(statement.value)) };
      default:
        yield* this.act(statement);
        return undefined;
    }
  }

  /** The statements that go on to the next, unless they fail. */
  private *act(statement: Statement): Task<void> {
    const { frame, invocation } = this;
    switch (statement.kind) {
      case 'assign':
        return yield* frame.assign(statement.target, yield* frame.evaluate(statement.value));
      case 'returnNext':
        return invocation.addResult(statement.value && (yield* frame.evaluate(statement.value)));
      case 'returnQuery':
        return yield* this.returnQuery(statement.source);
      case 'sql':
        this.rowCount = yield* runSql(statement, frame);
        return;
      case 'open':
        return yield* openCursor(statement, frame);
      case 'fetch':
        this.rowCount = yield* fetchRow(statement, frame);
        return;
      case 'close':
        return yield* closeCursor(statement.cursor, frame);
      case 'raise':
        return yield* raise(statement, frame, this.place);
      case 'reraise':
        throw this.requireCaught('RAISE without parameters');
      case 'assert':
        if (yield* frame.holds(statement.condition)) return;
        throw new PgError(
          'assert_failure',
          (statement.message && (yield* frame.text(statement.message))) ?? 'assertion failed',
        );
      case 'diagnostics':
        for (const [target, item] of statement.items)
          yield* frame.assign(target, this.diagnostic(item, statement.stacked));
        return;
      case 'endTransaction':
        throw unsupported('COMMIT or ROLLBACK inside a routine');
    }
  }

  private requireCaught(what: string): PgError {
    if (this.caught) return this.caught;
    throw new PgError(
      'stacked_diagnostics_accessed_without_active_handler',
      `${what} cannot be used outside an exception handler`,
    );
  }

  private diagnostic(item: string, stacked: boolean): TypedValue {
    if (stacked)
      return { type: T.text, value: STACKED_ITEMS[item](this.requireCaught('GET STACKED DIAGNOSTICS')) ?? '' };
    return item === 'row_count' ? { type: T.int8, value: BigInt(this.rowCount) } : { type: T.text, value: this.place };
  }

  private *choose(statement: Extract<Statement, { kind: 'if' | 'case' }>): Task<Jump | undefined> {
    const { frame } = this;
    if (statement.kind === 'case' && statement.subject)
      frame.give(statement.subject.index, yield* frame.evaluate(statement.subject.value));
    for (const { condition, body } of statement.branches)
      if (yield* frame.holds(condition)) return yield* this.statements(body);
    if (statement.otherwise) return yield* this.statements(statement.otherwise);
    throw new PgError('case_not_found', 'case not found', { hint: 'CASE statement is missing ELSE part.' });
  }

  private *block(block: Block): Task<Jump | undefined> {
    const { frame } = this;
    for (const index of block.variables) {
      const { type: declared, initial, cursor, name } = frame.program.variables[index];
      const type = frame.typeOf(declared);
      const value = initial ? yield* frame.evaluate(initial) : { type: baseType(type), value: cursor ? name : null };
      frame.give(index, { type, value: null });
      yield* frame.assign({ index, path: [] }, value);
    }
    const jump = yield* block.exception ? this.guarded(block) : this.statements(block.body);
    return jump?.kind === 'exit' && jump.label !== undefined && jump.label === block.label ? undefined : jump;
  }

  /** A block with handlers. What it wrote is undone before one runs; its variables keep their values. */
  private *guarded({ body, exception }: Block): Task<Jump | undefined> {
    const { frame } = this;
    const { handlers, sqlstate, sqlerrm } = exception!;
    try {
      if (!this.invocation.canWait) return yield* this.statements(body);
      return yield* awaited(frame.host.subtransaction(() => runTask(this.statements(body))));
    } catch (error) {
      if (!(error instanceof PgError)) throw error;
      const handler = handlers.find(({ conditions }) => conditions.some((condition) => catches(condition, error)));
      if (!handler) throw error;
      frame.give(sqlstate, { type: T.text, value: error.code });
      frame.give(sqlerrm, { type: T.text, value: error.message });
      const outer = this.caught;
      this.caught = withContext(error, this.place) as PgError;
      try {
        return yield* this.statements(handler.body);
      } finally {
        this.caught = outer;
      }
    }
  }

  private *loop(loop: Loop & Statement): Task<Jump | undefined> {
    let leaving: Jump | undefined;
    const body = function* (this: Interpreter): Task<boolean> {
      yield* this.letOthersRun();
      const jump = yield* this.statements(loop.body);
      if (!jump) {
        this.current = loop;
        return true;
      }
      const isOwn = jump.kind !== 'return' && (jump.label === undefined || jump.label === loop.label);
      leaving = isOwn ? undefined : jump;
      return isOwn && jump.kind === 'continue';
    };
    const hasRun = yield* iterate(loop.iteration, this.frame, body.bind(this));
    if (loop.iteration.kind !== 'while') this.frame.setFound(hasRun);
    return leaving;
  }

  private *letOthersRun(): Task<void> {
    if (!this.invocation.canWait) checkInterrupt(STEPS_IN_A_ROUND);
    else if (isSliceOver()) yield nextSlice(this.frame.host.env.signal);
  }

  private *returnQuery(source: QuerySource): Task<void> {
    const statement = yield* openQuery(source, this.frame);
    try {
      this.rowCount = 0;
      this.invocation.addRows(statement.columns!, []);
      for (let batch; (batch = yield* awaited(statement.next())); this.rowCount += batch.length)
        this.invocation.addRows(statement.columns!, batch);
    } finally {
      statement.close();
    }
    this.frame.setFound(this.rowCount > 0);
  }
}

/** Roughly what one round of a loop costs, in the units of `checkInterrupt`. */
const STEPS_IN_A_ROUND = 200;
