/** Compares the source's tables as they are now with what the copies were made from. */
import { tablesMatching } from '../import/choose-tables.js';
import { tableId, type LogSource, type Shapes, type TableShape } from '../../../connectors/replication/log-source.js';
import type { Catalog } from '../../../didgets/catalog.js';
import type { FollowScope, Subscription } from '../../../didgets/following.js';
import { foldName } from '../../../types/local-names.js';
import { followedCopies, isStreamed, type Copy } from './copies.js';

export interface NewTable {
  readonly id: string;
  readonly shape: TableShape;
  /** The schema here. */
  readonly schema: string;
  readonly scope: FollowScope;
}

export interface Survey {
  readonly shapes: Shapes;
  readonly copies: readonly Copy[];
  /** Those that must be copied again. */
  readonly stale: readonly Copy[];
  /** Those whose table has just gone from the source. */
  readonly lost: readonly Copy[];
  readonly added: readonly NewTable[];
}

/** The shadow tables of gh-ost and pt-online-schema-change, which end by taking the place of the real one. */
const SHADOW = /^_+.+_(gho|ghc|del|new|old)$/;

export function schemasOf(copies: readonly Copy[]): string[] {
  return [...new Set(copies.map(({ source }) => source.schema))];
}

/** `doubted` are the tables that the log has failed to keep current. */
export async function surveySource(
  log: LogSource,
  catalog: Catalog,
  server: number,
  doubted: ReadonlySet<string> = new Set(),
): Promise<Survey> {
  const copies = followedCopies(catalog, server);
  const shapes = await log.shapes(schemasOf(copies));
  const present = copies.filter(({ id }) => shapes.has(id));
  const changed = present.filter(({ id, table }) => table.record.following!.shape !== shapes.get(id)!.digest);
  const ids = withDescendants([...doubted, ...changed.map(({ id }) => id)], shapes);
  return {
    shapes,
    copies,
    stale: present.filter((copy) => changed.includes(copy) || (ids.has(copy.id) && isStreamed(copy))),
    lost: copies.filter(({ id, table }) => !shapes.has(id) && !table.record.following!.gone),
    added: newTables(catalog.require(server, 'connector').subscription!, copies, shapes),
  };
}

export function needsCopying({ stale, lost, added }: Survey): boolean {
  return stale.length + lost.length + added.length > 0;
}

/** The tables whose changes the source is to send. */
export function publishable({ shapes, copies, added }: Pick<Survey, 'shapes' | 'copies' | 'added'>): TableShape[] {
  const wanted = [...copies.flatMap(({ id }) => shapes.get(id) ?? []), ...added.map(({ shape }) => shape)];
  return wanted.filter(({ unfollowable }) => unfollowable === undefined);
}

/** These tables, and all that their changes cascade into. */
export function withDescendants(tables: readonly string[], shapes: Shapes): Set<string> {
  const ids = new Set(tables);
  for (const id of ids) {
    for (const [child, { cascades }] of shapes)
      if (cascades.some(({ references }) => tableId(references) === id)) ids.add(child);
  }
  return ids;
}

export function covers({ sourceSchema, tables, exclude = [] }: FollowScope, table: TableShape): boolean {
  const matches = (pattern: string): boolean => tablesMatching(pattern, [table]).length > 0;
  return (sourceSchema ?? table.schema) === table.schema && (tables?.some(matches) ?? true) && !exclude.some(matches);
}

/** A new table goes beside the copies from its schema. A new schema gets one of its own. */
function newTables({ scopes, known }: Subscription, copies: readonly Copy[], shapes: Shapes): NewTable[] {
  const seen = new Set([...known, ...copies.map(({ id }) => id)]);
  const seenSchemas = new Set(known.map((id) => (JSON.parse(id) as string[])[0]));
  return [...shapes].flatMap(([id, shape]) => {
    if (seen.has(id) || shape.isPart || shape.isComputed || SHADOW.test(shape.name)) return [];
    const scope = scopes.findLast((each) => covers(each, shape));
    if (!scope) return [];
    const neighbours = copies.filter(
      ({ source, table }) => source.schema === shape.schema && !table.record.following!.folded,
    );
    const homes = neighbours.map(({ table }) => table.schema.name);
    if (homes.length > 0) return { id, shape, scope, schema: homes.find((name) => name === scope.schema) ?? homes[0] };
    if (seenSchemas.has(shape.schema)) return [];
    return { id, shape, scope, schema: scope.schema ?? (scope.keepCase ? shape.schema : foldName(shape.schema)) };
  });
}
