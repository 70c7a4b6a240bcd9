const TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  let entry = byte;
  for (let bit = 0; bit < 8; bit++) entry = entry & 1 ? 0xedb88320 ^ (entry >>> 1) : entry >>> 1;
  return entry;
});

/**
 * The checksum by which Postgres orders the words of a tsquery and names trigrams that are not ASCII. It has CRC-32's
 * table but shifts the other way, so no library has it. The result is signed.
 */
export function legacyCrc(text: string): number {
  let crc = -1;
  for (const byte of Buffer.from(text)) crc = TABLE[((crc >>> 24) ^ byte) & 0xff] ^ (crc << 8);
  return ~crc;
}
