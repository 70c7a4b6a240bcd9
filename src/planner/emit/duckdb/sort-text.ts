/** Strings whose code point order is Postgres's order of values that the engine holds as text. */

/** By the time in UTC, then by the zone from east to west. */
export function timetzSortText(text: string): string {
  const [time, sign, zone] = text.split(/([+-])/);
  const seconds = (clock: string): number =>
    clock.split(':').reduce((total, part, index) => total + Number(part) * 60 ** (2 - index), 0);
  const west = seconds(zone) * (sign === '+' ? -1 : 1);
  const day = 86400;
  return `${(seconds(time) + west + day).toFixed(6).padStart(13, '0')}${String(west + day).padStart(6, '0')}`;
}
