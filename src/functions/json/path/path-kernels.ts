/** The kernels of the routines that run a constant path. */

import type { Kernel, KernelResults } from '../../../engine/kernel.js';
import { ByteWriter } from '../../../types/byte-writer.js';
import { parseJsonb } from '../../../types/json/json-reader.js';
import { parseJsonPath } from '../../../types/json/path/parse-path.js';
import { isPredicate, type PathNode } from '../../../types/json/path/path-tree.js';
import { BytePath } from './byte-path.js';

/** A kernel's time grows with the length of its path. */
const LONGEST_PATH = 300;
const [OPEN, CLOSE, COMMA, SPACE] = Buffer.from('[], ');

type Compile = (path: BytePath, body: PathNode) => Kernel | undefined;
export type PathKernel = (source: string, variables?: string) => Kernel | undefined;

function compiling(compile: Compile): PathKernel {
  return (source, variables = '{}') => {
    if (source.length + variables.length > LONGEST_PATH) return undefined;
    const { strict, body } = parseJsonPath(source);
    const named = parseJsonb(variables);
    return strict || !(named instanceof Map) ? undefined : compile(new BytePath(named), body);
  };
}

function givingTruth(test: ReturnType<BytePath['test']>): Kernel | undefined {
  if (!test) return undefined;
  return (bytes, start, end, results) => {
    results.addScalar(test(bytes, start, end));
    return true;
  };
}

/** With `isFirstOnly` the result is one item or NULL, and otherwise a list. */
function givingItems(isFirstOnly: boolean): Compile {
  return (path, body) => {
    let results: KernelResults;
    const walk = path.items(body, 'root', (bytes, start, end) => {
      results.add(bytes, start, end);
      return isFirstOnly;
    });
    if (!walk) return undefined;
    return (bytes, start, end, given) => {
      results = given;
      if (!walk(bytes, start, end) && isFirstOnly) results.addText(null);
      return true;
    };
  };
}

const givingArray: Compile = (path, body) => {
  const out = new ByteWriter();
  const walk = path.items(body, 'root', (bytes, start, end) => {
    out.reserve(end - start + 2);
    const { buffer } = out;
    if (out.length > 1) {
      buffer[out.length++] = COMMA;
      buffer[out.length++] = SPACE;
    }
    for (let at = start; at < end; at++) buffer[out.length++] = bytes[at];
    return false;
  });
  if (!walk) return undefined;
  return (bytes, start, end, results) => {
    out.length = 0;
    out.byte(OPEN);
    walk(bytes, start, end);
    out.byte(CLOSE);
    results.add(out.buffer, 0, out.length);
    return true;
  };
};

/** By what follows `jsonb_path_` in the routine's name. */
export const PATH_KERNELS = {
  exists: compiling((path, body) => givingTruth(path.items(body, 'root', () => true))),
  match: compiling((path, body) => (isPredicate(body) ? givingTruth(path.test(body, 'root')) : undefined)),
  query: compiling(givingItems(false)),
  query_first: compiling(givingItems(true)),
  query_array: compiling(givingArray),
};
