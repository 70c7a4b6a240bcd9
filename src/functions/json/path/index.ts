import { EngineSql, esql } from '../../../engine/engine-sql.js';
import { parseJsonb } from '../../../types/json/json-reader.js';
import { printJsonb, type Json } from '../../../types/json/json-value.js';
import { parseJsonPath } from '../../../types/json/path/parse-path.js';
import { checkResultLength } from '../../../types/limits.js';
import type { Value } from '../../../types/value.js';
import { fn, operator } from '../../registry/define.js';
import { keepingLast } from '../../registry/memoized.js';
import type { Computation, Routine } from '../../registry/routine.js';
import { invalidParameter } from '../errors.js';
import { PathError, unlessFaulty } from './errors.js';
import { testOfFilter, testOfPredicate } from './member-tests.js';
import { PATH_KERNELS } from './path-kernels.js';
import { lowerPath, lowerTest, type OfItem } from './path-sql.js';
import { collect, PathWalk } from './path-walk.js';

/** `quietly` gives the result of some work, or, if the caller asked for silence, `instead` when it meets a fault. */
type Answer = (walk: PathWalk, quietly: <Result>(work: () => Result, instead: Result) => Result) => Value;

function answering(answer: Answer): Computation {
  return {
    prepare: () => {
      const [pathOf, variablesOf] = [keepingLast(parseJsonPath), keepingLast(parseJsonb)];
      return (document: string, source: string, variables?: string, silent = true) => {
        const named = variables === undefined ? undefined : variablesOf(variables);
        if (named !== undefined && !(named instanceof Map)) throw invalidParameter('"vars" argument is not an object');
        return answer(
          new PathWalk(pathOf(source), parseJsonb(document), named),
          silent ? unlessFaulty : (work) => work(),
        );
      };
    },
  };
}

/** The items found before any fault. */
function found(...[walk, quietly]: Parameters<Answer>): Json[] {
  const items: Json[] = [];
  quietly(() => collect(walk.results(), items), undefined);
  return items;
}

function printEach(items: readonly Json[]): string[] {
  let length = 0;
  return items.map((item) => {
    const text = printJsonb(item);
    checkResultLength((length += text.length));
    return text;
  });
}

function onlyTruth([item, ...others]: readonly Json[]): boolean | null {
  if (others.length === 0 && (item === null || typeof item === 'boolean')) return item;
  throw new PathError('singleton', 'single boolean result is expected');
}

export function pathEntries(): Routine[] {
  const exists = answering((walk, quietly) => quietly<Value>(() => walk.hasAny(walk.results()), null));
  const match = answering((walk, quietly) => quietly(() => onlyTruth(found(walk, quietly)), null));
  const query = answering((...given) => printEach(found(...given)));
  const asArray = answering((...given) => printJsonb(found(...given)));
  const first = answering((...given) => printEach(found(...given).slice(0, 1))[0] ?? null);
  const isThere: OfItem = (item) => esql`(CASE WHEN ${item} IS NOT NULL THEN true END)`;
  const functions: [name: keyof typeof PATH_KERNELS, returns: string, body: Computation, ofItem?: OfItem][] = [
    ['exists', 'bool', exists, isThere],
    ['match', 'bool', match],
    ['query', 'setof jsonb', query, (item): EngineSql => esql`nullif([${item}], [NULL])`],
    ['query_array', 'jsonb', asArray, (item): EngineSql => esql`('[' || ${item} || ']')`],
    ['query_first', 'jsonb', first, (item): EngineSql => item],
  ];
  const args = "target jsonb, path jsonpath, vars jsonb = '{}', silent bool = false";
  return [
    operator('jsonb @? jsonpath -> bool', {
      ...exists,
      lower: lowerTest(testOfFilter, lowerPath('jsonb @? jsonpath', PATH_KERNELS.exists, isThere)),
      kernel: PATH_KERNELS.exists,
    }),
    operator('jsonb @@ jsonpath -> bool', {
      ...match,
      lower: lowerTest(testOfPredicate, lowerPath('jsonb @@ jsonpath', PATH_KERNELS.match)),
      kernel: PATH_KERNELS.match,
    }),
    ...functions.flatMap(([name, returns, body, ofItem]) => {
      const kernel = PATH_KERNELS[name];
      const byKeys = lowerPath(`jsonb_path_${name}(jsonb, jsonpath, jsonb, bool)`, kernel, ofItem);
      const lower = returns === 'bool' ? lowerTest(name === 'exists' ? testOfFilter : testOfPredicate, byKeys) : byKeys;
      return [
        fn(`jsonb_path_${name}(${args}) -> ${returns}`, { ...body, lower, kernel }),
        fn(`jsonb_path_${name}_tz(${args}) -> ${returns}`, { ...body, lower, kernel, volatility: 'stable' }),
      ];
    }),
  ];
}
