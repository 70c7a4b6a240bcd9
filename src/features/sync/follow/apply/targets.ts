/** What to read from the log for each table, and where its changes go. */
import type { SourceTable } from '../../../../connectors/connector.js';
import { readColumn } from '../../../../connectors/remote-read.js';
import {
  StaleCopies,
  tableId,
  type Shapes,
  type SilentCascade,
  type WantedTable,
} from '../../../../connectors/replication/log-source.js';
import type { ReferentialAction } from '../../../../didgets/records.js';
import { isStreamed, sourceColumnOf, valueType, type Copy } from '../copies.js';
import { withDescendants } from '../survey.js';

export interface Target extends WantedTable {
  /** The id of its copy. Absent for a table that is read only because its changes cascade into one. */
  readonly table?: number;
  /** The copy's column for each of the first of `columns`. */
  readonly numbers: readonly number[];
  /** Places in `columns`. */
  readonly key: readonly number[];
  readonly cascades: readonly Cascade[];
}

/** A foreign key whose actions we must take ourselves. */
export interface Cascade {
  readonly parent: Target;
  readonly child: Target;
  readonly parentPlaces: readonly number[];
  /** Absent when they cannot be taken here, and so the copies in `reached` must be made again. */
  readonly childPlaces?: readonly number[];
  readonly reached: readonly string[];
  readonly onUpdate: ReferentialAction;
  readonly onDelete: ReferentialAction;
  /** Whether the source may match keys that differ here, by their case or accents. */
  readonly isCollated: boolean;
}

type Draft = Target & { columns: Target['columns'][number][]; identifying: number[]; cascades: Cascade[] };

/** `from` has the position of each copy that is newer than the rest. */
export function planTargets(
  copies: readonly Copy[],
  shapes: Shapes,
  described: ReadonlyMap<string, SourceTable>,
  from: ReadonlyMap<string, bigint> = new Map(),
): Map<string, Target> {
  const sourceOf = (id: string): SourceTable => {
    if (!described.has(id) || !shapes.has(id)) throw new StaleCopies('its definition has changed', [id]);
    return described.get(id)!;
  };
  const targets = new Map<string, Draft>();
  for (const copy of copies.filter(isStreamed)) {
    const { id, table } = copy;
    const columns = copy.columns.map(({ sourceName, local }) => {
      const source = sourceColumnOf(copy, sourceOf(id), sourceName);
      if (!source) throw new StaleCopies(`column "${sourceName}" is gone`, [id]);
      return readColumn(local.name, source, valueType(local));
    });
    const numbers = copy.columns.map(({ local }) => local.number);
    const key = table.record.following!.key!.map((number) => numbers.indexOf(number));
    if (key.includes(-1)) throw new StaleCopies('a column of its key was dropped here', [id]);
    const shape = shapes.get(id)!;
    targets.set(id, {
      id,
      shape,
      columns,
      numbers,
      key,
      table: table.id,
      from: from.get(id),
      identifying: [...key],
      cascades: [],
    });
  }

  const placeOf = (target: Draft, name: string): number => {
    const isNamed = (column: { name: string }): boolean => column.name.toLowerCase() === name.toLowerCase();
    let place = target.columns.findIndex(({ source }) => isNamed(source));
    if (place < 0) {
      const source = sourceOf(target.id).columns.find(isNamed);
      if (!source) throw new StaleCopies(`column "${name}" is gone`, [target.id]);
      place = target.columns.push(readColumn(name, source, source.type)) - 1;
    }
    if (!target.identifying.includes(place)) target.identifying.push(place);
    return place;
  };
  const copiesUnder = (id: string): string[] =>
    [...withDescendants([id], shapes)].filter((each) => targets.get(each)?.table !== undefined);
  const link = (child: Draft, { columns, references, onUpdate, onDelete }: SilentCascade): void => {
    const id = tableId(references);
    if (!targets.has(id)) {
      // Its changes matter only to copies that do not have them yet.
      const starts = copiesUnder(id).map((each) => from.get(each));
      const since = starts.includes(undefined) ? undefined : starts[0];
      targets.set(id, {
        id,
        shape: shapes.get(id)!,
        from: since,
        columns: [],
        numbers: [],
        key: [],
        identifying: [],
        cascades: [],
      });
    }
    const parent = targets.get(id)!;
    const parentPlaces = references.columns.map((name) => placeOf(parent, name));
    const places = columns.map((name) => placeOf(child, name));
    const isCollated = parentPlaces.some((place) => parent.columns[place].type.category === 'S');
    const isHeld = (target: Target, wanted: number[]): boolean =>
      wanted.every((place) => place < target.numbers.length);
    const mayReplay = isHeld(child, places) && (!isCollated || isHeld(parent, parentPlaces));
    const reached = copiesUnder(child.id);
    const childPlaces = mayReplay ? places : undefined;
    parent.cascades.push({ parent, child, parentPlaces, childPlaces, reached, onUpdate, onDelete, isCollated });
  };
  // The loop also reaches the parents that it adds.
  for (const child of targets.values()) for (const cascade of child.shape.cascades) link(child, cascade);
  return targets;
}
