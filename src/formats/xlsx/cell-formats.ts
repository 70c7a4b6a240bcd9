import { CellKind } from '../cells.js';
import { serialMoment } from '../values/dates.js';

/** What a cell's format says that its number is. A number is the width of a code that is shown with leading zeros. */
export type CellFormat = 'number' | 'date' | 'timestamp' | 'time' | 'duration' | number;

const DAYS_1900_TO_1904 = 1462;
/** A spreadsheet shows this many digits. Those after them are left over from binary arithmetic. */
const SHOWN_DIGITS = 15;

export function builtInFormat(id: number): CellFormat {
  if ((id >= 18 && id <= 21) || id === 45 || id === 47 || id === 32 || id === 33) return 'time';
  if ((id >= 14 && id <= 17) || (id >= 27 && id <= 36) || (id >= 50 && id <= 58)) return 'date';
  return id === 22 ? 'timestamp' : id === 46 ? 'duration' : 'number';
}

export function customFormat(code: string): CellFormat {
  if (/^0{2,}$/.test(code)) return code.length;
  const unquoted = code.replace(/"[^"]*"|[\\_*]./g, '').split(';')[0];
  if (/\[(h+|m+|s+)\]/i.test(unquoted)) return 'duration';
  const letters = unquoted.replace(/\[[^\]]*\]|General|AM\/PM|A\/P/gi, '');
  const hasTime = /[hs]/i.test(letters);
  if (/[yd]/i.test(letters) || (/m/i.test(letters) && !hasTime)) return hasTime ? 'timestamp' : 'date';
  return hasTime ? 'time' : 'number';
}

/** The text of a numeric cell, and its kind. */
export function numberCell(stored: string, format: CellFormat, from1904: boolean): [string, CellKind] {
  const value = Number(stored);
  if (!Number.isFinite(value)) return [stored, CellKind.plain];
  if (typeof format === 'number' && /^\d+$/.test(stored)) return [stored.padStart(format, '0'), CellKind.plain];
  if (format === 'duration' || (format === 'time' && value >= 0 && value < 1)) return [clock(value), CellKind.plain];
  const moment =
    typeof format === 'string' && format !== 'number' && serialMoment(value + (from1904 ? DAYS_1900_TO_1904 : 0));
  if (moment) {
    const dateAlone = format === 'date' && moment.time === '00:00:00';
    return [dateAlone ? moment.date : `${moment.date} ${moment.time}`, CellKind.plain];
  }
  if (/^-?\d+$/.test(stored)) return [stored, CellKind.number];
  return [String(Number.isInteger(value) ? value : Number(value.toPrecision(SHOWN_DIGITS))), CellKind.number];
}

function clock(days: number): string {
  const millis = Math.round(Math.abs(days) * 86_400_000);
  const hours = String(Math.floor(millis / 3_600_000)).padStart(2, '0');
  return `${days < 0 ? '-' : ''}${hours}${new Date(millis % 3_600_000).toISOString().slice(13, 23).replace('.000', '')}`;
}
