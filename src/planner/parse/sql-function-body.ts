import { inputParameters } from '../../catalog/user-routines.js';
import type { RoutineDidget } from '../../didgets/program-records.js';
import { embedSql, Namespace, type EmbeddedSql } from './embedded-sql.js';
import { parse } from './parse.js';

const BODIES = new WeakMap<RoutineDidget, readonly EmbeddedSql[]>();

/** The names of a SQL function's parameters. A variable's index is its place among the input parameters. */
export function parameterNames(record: Pick<RoutineDidget, 'name' | 'parameters'>): Namespace {
  const namespace = new Namespace(record.name);
  inputParameters(record).forEach(({ name }, index) => {
    namespace.declare(`$${index + 1}`, index);
    if (name !== undefined) namespace.declare(name, index);
  });
  return namespace;
}

export function sqlFunctionBody(record: RoutineDidget): readonly EmbeddedSql[] {
  if (!BODIES.has(record)) {
    const texts = record.atomic?.statements ?? parse(record.body).map(({ text }) => text);
    const namespace = parameterNames(record);
    BODIES.set(
      record,
      texts.map((text) => embedSql(text, namespace, 'column')),
    );
  }
  return BODIES.get(record)!;
}
