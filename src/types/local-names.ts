const MAX_NAME_BYTES = 63;

export function foldName(name: string): string {
  return name.toLowerCase().replace(/[^\p{L}\p{M}\p{N}_]+/gu, '_');
}

/** `name`, cut to the length of an identifier and numbered if it is taken. */
export function freeName(name: string, isTaken: (name: string) => boolean): string {
  for (let attempt = 1; ; attempt++) {
    const suffix = attempt === 1 ? '' : `_${attempt}`;
    const characters = [...(name || 'column')];
    while (Buffer.byteLength(characters.join('') + suffix) > MAX_NAME_BYTES) characters.pop();
    const candidate = characters.join('') + suffix;
    if (!isTaken(candidate)) return candidate;
  }
}

/** The names that imported things go by. Those that would collide when folded keep their own spelling. */
export function localNames(names: readonly string[], keepCase: boolean, reserved: Iterable<string> = []): string[] {
  const folded = names.map(foldName);
  const counts = new Map<string, number>();
  for (const name of folded) counts.set(name, (counts.get(name) ?? 0) + 1);
  const taken = new Set(reserved);
  return names.map((name, index) => {
    const local = freeName(keepCase || counts.get(folded[index]) !== 1 ? name : folded[index], (one) => taken.has(one));
    taken.add(local);
    return local;
  });
}
