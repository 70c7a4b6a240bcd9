import { allOf, anyOf, conjuncts, is, reference } from '../tree/build.js';
import type { Expression, Slot } from '../tree/expression.js';
import type { LeafSource, Query, Select } from '../tree/query.js';
import { sameExpression } from '../tree/same-expression.js';
import { leafSources, mapQuery, transformer, type Mapper } from '../tree/traverse.js';
import { testedSlot } from './barriers.js';

/**
 * `(a.x = 1 AND b.y = 2) OR (a.x = 3 AND b.y = 4)` can be tested only after the join. It implies `a.x = 1 OR a.x = 3`,
 * which narrows `a` before it. The engine does not find that for itself.
 */
export function withAlternativesSplit(query: Query): Query {
  const conditions = new Map<Query, Expression>();
  transformer({
    query(node) {
      const where = node.kind === 'select' ? splitCondition(node) : undefined;
      if (where) conditions.set(node, where);
      return undefined;
    },
  }).query(query);
  if (conditions.size === 0) return query;
  const mapper: Mapper = transformer({
    query(node) {
      const where = conditions.get(node);
      return where && node.kind === 'select' ? mapQuery({ ...node, where }, mapper) : undefined;
    },
  });
  return mapper.query(query);
}

/** Each alternative is compared with every other. */
const MOST_ALTERNATIVES = 20;

type Alternatives = readonly (readonly Expression[])[];

/** Undefined when WHERE implies nothing new. */
function splitCondition({ from, where }: Select): Expression | undefined {
  const tests = conjuncts(where);
  const sources = tests.some(({ kind }) => kind === 'or') ? from.flatMap(leafSources) : [];
  if (sources.length < 2) return undefined;
  const split = tests.flatMap((test) => {
    if (test.kind !== 'or' || test.args.length > MOST_ALTERNATIVES) return test;
    const alternatives = test.args.map(conjuncts);
    const implied = sources.flatMap((source) => filterOf(source, alternatives) ?? []);
    if (implied.length === 0) return test;
    return [...implied, anyOf(withTextTestsLast(alternatives, sources).map(allOf))];
  });
  return split.length > tests.length ? allOf(split) : undefined;
}

const isShared = (test: Expression, alternatives: Alternatives): boolean =>
  alternatives.every((tests) => tests.some((other) => sameExpression(test, other)));

/**
 * When every alternative pins two columns of a table, the join leaves few rows. The engine would first test the text
 * of all the other table's rows, which takes longer than the join. A test that also reads a pinned column must wait.
 */
function withTextTestsLast(alternatives: Alternatives, sources: readonly LeafSource[]): Alternatives {
  const pins = (test: Expression, slot: Slot): boolean => isEquality(test) && testedSlot(test)?.id === slot.id;
  const pinnedIn = ({ columns }: LeafSource): Slot[] =>
    columns.filter((slot) =>
      alternatives.every((tests) => tests.some((test) => pins(test, slot) && !isShared(test, alternatives))),
    );
  const narrow = sources.find((source) => pinnedIn(source).length > 1);
  if (!narrow) return alternatives;
  const never = is(reference(pinnedIn(narrow)[0]), 'null');
  const mayWait = (test: Expression): boolean => {
    const slot = testedSlot(test);
    return (
      slot?.type.category === 'S' && !narrow.columns.some(({ id }) => id === slot.id) && isShared(test, alternatives)
    );
  };
  return alternatives.map((tests) => tests.map((test) => (mayWait(test) ? anyOf([never, test]) : test)));
}

/** Undefined unless each alternative pins a column of the source, and the condition also reads another. */
function filterOf(source: LeafSource, alternatives: Alternatives): Expression | undefined {
  const isOwn = (test: Expression): boolean => source.columns.some(({ id }) => id === testedSlot(test)?.id);
  if (alternatives.flat().every(isOwn)) return undefined;
  // The engine takes out what all alternatives share.
  const own = alternatives.map((tests) => tests.filter((test) => isOwn(test) && !isShared(test, alternatives)));
  return own.every((tests) => tests.some(isEquality)) ? anyOf(own.map(allOf)) : undefined;
}

function isEquality(test: Expression): boolean {
  if (test.kind === 'quantified') return test.operator.name === '=' && !test.all && !test.operator.record;
  return test.kind === 'call' && test.routine.name === '=' && !test.routine.record;
}
