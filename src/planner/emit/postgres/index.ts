import type { Environment } from '../../../catalog/environment.js';
import type { Expression } from '../../tree/expression.js';
import type { Query, Source } from '../../tree/query.js';
import { Printer, type PrintOptions } from './printer.js';
import { nameSources, writeSource } from './sources.js';

export type { PrintOptions } from './printer.js';

/** Postgres SQL that binds to the same tree, laid out as pg_get_viewdef does, with no semicolon. */
export function printQuery(query: Query, env: Environment, options: PrintOptions): string {
  const printer = new Printer(env, options);
  printer.query(query, { names: options.columnNames, namesMatter: true });
  return printer.out.text;
}

/**
 * The same for a default, check or index key. Casts that the binder put round the whole expression are left out,
 * so that binding it to the same type adds them again, with the same refusal of a value that is too long.
 */
export function printExpression(expression: Expression, env: Environment, options: PrintOptions): string {
  const printer = new Printer(env, options);
  printer.expression(printer.withoutImplicitCasts(expression));
  return printer.out.text;
}

/** Prints the parts of a statement that is no query, such as an UPDATE, whose expressions read the items of `from`. */
export function partPrinter(
  from: readonly Source[],
  env: Environment,
  options: PrintOptions,
): { source(source: Source): string; expression(expression: Expression): string } {
  const printer = new Printer(env, options);
  const names = nameSources(printer, from);
  return {
    source: (source) => printer.apart(() => writeSource(printer, source, names)),
    expression: (expression) => printer.apart(() => printer.expression(expression)),
  };
}
