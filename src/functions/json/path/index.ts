import { parseJsonb } from '../../../types/json/json-reader.js';
import { printJsonb, type Json } from '../../../types/json/json-value.js';
import { parseJsonPath } from '../../../types/json/path/parse-path.js';
import type { JsonPath } from '../../../types/json/path/path-tree.js';
import { checkResultLength } from '../../../types/limits.js';
import type { Value } from '../../../types/value.js';
import { fn, operator } from '../../registry/define.js';
import type { Computation, Routine } from '../../registry/routine.js';
import { invalidParameter } from '../errors.js';
import { PathError, unlessFaulty } from './errors.js';
import { collect, PathWalk } from './path-walk.js';

/** `quietly` gives the result of some work, or, if the caller asked for silence, `instead` when it meets a fault. */
type Answer = (walk: PathWalk, quietly: <Result>(work: () => Result, instead: Result) => Result) => Value;

function answering(answer: Answer): Computation {
  return {
    prepare: () => {
      let known: { source: string; path: JsonPath } | undefined;
      return (document: string, source: string, variables?: string, silent = true) => {
        if (known?.source !== source) known = { source, path: parseJsonPath(source) };
        const named = variables === undefined ? undefined : parseJsonb(variables);
        if (named !== undefined && !(named instanceof Map)) throw invalidParameter('"vars" argument is not an object');
        return answer(new PathWalk(known.path, parseJsonb(document), named), silent ? unlessFaulty : (work) => work());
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
  const functions: [name: string, returns: string, body: Computation][] = [
    ['exists', 'bool', exists],
    ['match', 'bool', match],
    ['query', 'setof jsonb', answering((...given) => printEach(found(...given)))],
    ['query_array', 'jsonb', answering((...given) => printJsonb(found(...given)))],
    [
      'query_first',
      'jsonb',
      answering(
        (...given) =>
          found(...given)
            .slice(0, 1)
            .map(printJsonb)[0] ?? null,
      ),
    ],
  ];
  const args = "target jsonb, path jsonpath, vars jsonb = '{}', silent bool = false";
  return [
    operator('jsonb @? jsonpath -> bool', exists),
    operator('jsonb @@ jsonpath -> bool', match),
    ...functions.flatMap(([name, returns, body]) => [
      fn(`jsonb_path_${name}(${args}) -> ${returns}`, body),
      fn(`jsonb_path_${name}_tz(${args}) -> ${returns}`, { ...body, volatility: 'stable' }),
    ]),
  ];
}
