/** pgoutput messages as lines of text, without what differs between servers: positions, times and OIDs. */
export function describeMessages(messages: Buffer[]) {
  const names = new Map<number, string>();
  return messages.map((bytes) => {
    let at = 1;
    const byte = () => String.fromCharCode(bytes[at++]);
    const int16 = () => bytes.readInt16BE((at += 2) - 2);
    const int32 = () => bytes.readInt32BE((at += 4) - 4);
    const string = () => bytes.toString('utf8', at, (at = bytes.indexOf(0, at) + 1) - 1);
    const cell = () => {
      const form = byte();
      if (form === 'n') return 'NULL';
      const length = int32();
      return bytes.toString(form === 'b' ? 'hex' : 'utf8', at, (at += length));
    };
    const kind = String.fromCharCode(bytes[0]);
    if (kind === 'B' || kind === 'C') return `${kind} ${bytes.length}`;
    if (kind === 'Y') return (int32(), `Y ${string()}.${string()}`);
    if (kind === 'T')
      return `T ${Array.from({ length: [int32(), byte()][0] as number }, () => names.get(int32())).sort()}`;
    const id = int32();
    if (kind === 'R') {
      names.set(id, `${string()}.${string()}`);
      const identity = byte();
      const column = () => [bytes[at++], string(), Math.min(int32(), 16384), int32()].join(':');
      return `R ${names.get(id)} ${identity} ${Array.from({ length: int16() }, column).join(' ')}`;
    }
    const tuples = [];
    while (at < bytes.length) tuples.push(`${byte()}(${Array.from({ length: int16() }, cell).join('|')})`);
    return `${kind} ${names.get(id)} ${tuples.join(' ')}`;
  });
}
