import type { Kernel } from '../../engine/kernel.js';
import { ByteWriter } from '../../types/byte-writer.js';
import { checkShortEnough, lowerCase, upperCase } from './characters.js';

const CASE_BIT = 0x20;

export function initcap(text: string): string {
  checkShortEnough(text);
  return text.replace(
    /([\p{Alphabetic}\p{Nd}])([\p{Alphabetic}\p{Nd}]*)/gu,
    (_, first: string, rest: string) => upperCase(first) + lowerCase(rest),
  );
}

export function initcapKernel(): Kernel {
  const out = new ByteWriter();
  return (bytes, start, end, results) => {
    out.reserve(end - start);
    const { buffer } = out;
    let isInWord = false;
    for (let at = start; at < end; at++) {
      const code = bytes[at];
      if (code > 127) {
        results.addText(initcap(bytes.toString('utf8', start, end)));
        return true;
      }
      const lower = code | CASE_BIT;
      const isLetter = lower >= 0x61 && lower <= 0x7a;
      buffer[at - start] = isLetter ? lower ^ (isInWord ? 0 : CASE_BIT) : code;
      isInWord = isLetter || (code >= 0x30 && code <= 0x39);
    }
    results.add(buffer, 0, end - start);
    return true;
  };
}
