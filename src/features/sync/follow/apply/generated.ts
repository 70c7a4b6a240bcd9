import { relationSql } from '../../../../commands/foreign/own-sql.js';
import { textParser } from '../../../../connectors/cell-reader.js';
import { refuseUnfit, type LogSource } from '../../../../connectors/replication/log-source.js';
import type { StatementContext } from '../../../../executor/statement.js';
import { DEFAULT_FORMAT } from '../../../../types/format-context.js';
import { formatText } from '../../../../types/text-form.js';
import type { Value } from '../../../../types/value.js';
import { readOverStages } from '../../refresh/over-stages.js';
import { cellsOf, keyId, type NetChanges, type NetRow } from './net-changes.js';
import type { TableWriter } from './table-writer.js';

const ROWS_ASKED = 2000;

/** Postgres leaves generated columns out of its log, so it is asked to compute them from the rest of each row. */
export async function fillGenerated(
  writer: TableWriter,
  changes: NetChanges,
  log: LogSource,
  context: StatementContext,
): Promise<void> {
  const { target } = writer;
  const placeOf = (name: string): number => target.columns.findIndex(({ source }) => source.name === name);
  const generated = [...(target.shape.generated ?? [])].filter(([name]) => placeOf(name) >= 0);
  if (generated.length === 0) return;
  const outputs = generated.map(([name]) => name);
  const inputs = [...new Set(generated.flatMap(([, names]) => names))];
  const [outputPlaces, inputPlaces] = [outputs.map(placeOf), inputs.map(placeOf)];
  const parsers = outputPlaces.map((place) => textParser(target.columns[place]));
  const live = [...changes.rows.values()].filter(({ content }) => content);

  for (let start = 0; start < live.length; start += ROWS_ASKED) {
    const rows = live.slice(start, start + ROWS_ASKED);
    const values = await inputsOf(rows, inputPlaces, writer, context);
    const texts = values.map((row) =>
      row.map((value, at) =>
        value === null ? null : formatText(target.columns[inputPlaces[at]].type, value, DEFAULT_FORMAT),
      ),
    );
    const results = await log.generate!(target.shape, outputs, inputs, texts);
    rows.map(cellsOf).forEach((cells, row) => {
      outputPlaces.forEach((place, at) => {
        const text = results[row][at];
        cells[place] = text === null ? null : parsers[at](text);
        refuseUnfit(target, place);
      });
    });
  }
}

/** A large value that an update left alone is read from the copy. */
async function inputsOf(
  rows: readonly NetRow[],
  places: readonly number[],
  writer: TableWriter,
  context: StatementContext,
): Promise<Value[][]> {
  const { key } = writer.target;
  const keyAt = [...key.keys()];
  const lacking = rows.filter((row) => row.origin && places.some((place) => cellsOf(row)[place] === undefined));
  const stored = new Map<unknown, readonly Value[]>();
  if (lacking.length > 0) {
    const keys = await writer.stageKeys(lacking.map(({ origin }) => origin!));
    const columns = [...key, ...places].map((place) => `t.${writer.name(place)}`).join(', ');
    const found = await readOverStages(
      (from) =>
        `SELECT ${columns} FROM ${relationSql(writer.table)} AS t JOIN ${from(keys, 's')} ON ${writer.matches('s')}`,
      context,
    );
    for (const row of found) stored.set(keyId([...row], keyAt), row.slice(key.length));
  }
  return rows.map((row) =>
    places.map((place, at) => {
      const given = cellsOf(row)[place];
      return given === undefined ? (stored.get(row.origin && keyId(row.origin.key, keyAt))?.[at] ?? null) : given;
    }),
  );
}
