import { InvalidArgumentError, Option } from 'commander';
import { DEFAULT_POD } from '../library/pod-connection.js';

export function podFlag(): Option {
  return new Option('--pod <path>', 'the pod: a file, a folder, a set of parts, or :memory:')
    .env('DIDGETS_POD')
    .default(DEFAULT_POD);
}

export function memoryLimitFlag(): Option {
  return new Option('--memory-limit <size>', 'spill to disk past this, as 4GB').env('DIDGETS_MEMORY_LIMIT');
}

export function wholeNumber(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

export const portNumber = wholeNumber(0, 65535);

/** For a flag that takes `a,b` and may be repeated. */
export function commaList(text: string, earlier: readonly string[] = []): string[] {
  const items = text.split(',').map((item) => item.trim());
  if (items.includes('')) throw new InvalidArgumentError('Give names with commas between them.');
  return [...earlier, ...items];
}
