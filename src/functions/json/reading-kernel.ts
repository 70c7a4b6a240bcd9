import type { Kernel } from '../../engine/kernel.js';
import { JsonbNormalizer } from '../../types/json/normalize-bytes.js';

/** Text as a document. The json type keeps the text as it is, once it has been checked. */
export function readingKernel(to: 'json' | 'jsonb'): Kernel {
  const normalizer = new JsonbNormalizer();
  return (bytes, start, end, results) => {
    const length = normalizer.normalize(bytes, start, end);
    if (length === undefined) return false;
    if (to === 'json') results.add(bytes, start, end);
    else results.add(normalizer.out, 0, length);
    return true;
  };
}
