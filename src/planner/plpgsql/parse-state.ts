import { PgError } from '../../types/pg-error.js';
import { embedSql, Namespace, type EmbeddedSql, type Precedence } from '../parse/embedded-sql.js';
import { Scanner } from './scanner.js';
import type { AssignmentTarget, Into, QuerySource, Statement, Variable } from './syntax.js';

/** What the routine's declaration says about its body. */
export interface Header {
  readonly name: string;
  readonly parameters: readonly (string | undefined)[];
  readonly gives: 'trigger' | 'set' | 'value' | 'nothing';
  readonly hasOutputs: boolean;
}

/** What the parts of the parser share: the tokens, the variables so far and the names in scope. */
export class ParseState {
  readonly scanner: Scanner;
  readonly variables: Variable[] = [];
  readonly expressions: EmbeddedSql[] = [];
  /** The enclosing blocks and loops, outermost first. */
  readonly enclosing: { readonly label?: string; readonly isLoop: boolean }[] = [];
  namespace: Namespace;
  precedence: Precedence = 'error';
  runsSql = false;
  hasLoop = false;

  /** `statements` reads a list of them, up to END or a like word. */
  constructor(
    source: string,
    readonly header: Header,
    readonly statements: (state: ParseState) => Statement[],
  ) {
    this.scanner = new Scanner(source);
    this.namespace = new Namespace(header.name);
  }

  declare(variable: Variable): number {
    const index = this.variables.push(variable) - 1;
    this.namespace.declare(variable.name, index);
    return index;
  }

  /** Reads something in a new level of names. */
  within<Result>(label: string | undefined, isLoop: boolean, read: () => Result): Result {
    const outer = this.namespace;
    this.namespace = new Namespace(label, outer);
    this.enclosing.push({ label, isLoop });
    const result = read();
    this.enclosing.pop();
    this.namespace = outer;
    return result;
  }

  expression(...stops: readonly string[]): EmbeddedSql {
    const text = this.scanner.textUntil(...stops);
    if (text === '') throw this.scanner.syntaxError('missing expression');
    return this.expressionOf(text);
  }

  expressionOf(text: string): EmbeddedSql {
    const embedded = embedSql(`SELECT ${text}`, this.namespace, this.precedence);
    this.expressions.push(embedded);
    return embedded;
  }

  expressionList(...stops: readonly string[]): EmbeddedSql[] {
    const list = [this.expression(',', ...stops)];
    while (this.scanner.accept(',')) list.push(this.expression(',', ...stops));
    return list;
  }

  sqlOf(text: string): QuerySource {
    this.runsSql = true;
    if (text.trim() === '') throw this.scanner.syntaxError('missing SQL statement');
    return { kind: 'static', sql: embedSql(text, this.namespace, this.precedence) };
  }

  /** A query, or EXECUTE with its USING. */
  querySource(stop: string): QuerySource {
    if (!this.scanner.accept('execute')) return this.sqlOf(this.scanner.textUntil(stop));
    this.runsSql = true;
    const text = this.expression('using', stop);
    return { kind: 'dynamic', text, using: this.scanner.accept('using') ? this.expressionList(stop) : [] };
  }

  variable(): { index: number; rest: readonly string[] } {
    const parts = this.scanner.dottedName();
    const found = this.namespace.find(parts);
    if (found) return found;
    throw new PgError('syntax_error', `"${parts.join('.')}" is not a known variable`);
  }

  target(): AssignmentTarget {
    const { scanner } = this;
    const { index, rest } = this.variable();
    const { constant, name } = this.variables[index];
    if (constant) throw new PgError('error_in_assignment', `variable "${name}" is declared CONSTANT`);
    const path: AssignmentTarget['path'][number][] = rest.map((field) => ({ field }));
    while (scanner.isAt('[', '.')) {
      if (scanner.accept('.')) {
        path.push({ field: scanner.name() });
      } else {
        scanner.expect('[');
        path.push({ subscript: this.expression(']') });
        scanner.expect(']');
      }
    }
    return { index, path };
  }

  targets(): AssignmentTarget[] {
    const targets = [this.target()];
    while (this.scanner.accept(',')) targets.push(this.target());
    return targets;
  }

  /** What follows INTO. */
  into(): Into {
    const strict = this.scanner.accept('strict');
    return { strict, targets: this.targets() };
  }

  /** The label after END, which must be the one that began the block or loop. */
  endLabel(label: string | undefined): void {
    if (!this.scanner.isAtName) return;
    const given = this.scanner.name();
    if (label === undefined) throw new PgError('syntax_error', `end label "${given}" specified for unlabeled block`);
    if (given !== label)
      throw new PgError('syntax_error', `end label "${given}" differs from block's label "${label}"`);
  }
}
