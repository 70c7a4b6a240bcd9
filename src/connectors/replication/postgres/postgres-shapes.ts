/** Postgres logs no DDL, so what a change of definition would touch is read from its catalogs and digested. */
import { digestOf, tableId, type TableShape } from '../log-source.js';
import type { SideConnection } from '../side-connection.js';
import { quoteText } from './postgres-link.js';

export interface ColumnFacts {
  readonly name: string;
  readonly type: number;
  readonly typmod: number;
  readonly typeSql: string;
  readonly collationSql: string | null;
  /** Set for a generated column. */
  readonly expression: string | null;
  readonly inputs: string[] | null;
}

interface KeyFacts {
  readonly primary: boolean;
  readonly identity: boolean;
  readonly columns: string[];
}

/** One row of pg_class. */
export interface RelationFacts {
  readonly oid: number;
  readonly schema: string;
  readonly name: string;
  readonly kind: string;
  readonly logged: boolean;
  readonly identity: 'd' | 'n' | 'f' | 'i';
  readonly hidesRows: boolean;
  readonly partition: boolean;
  readonly parents: number[] | null;
  readonly owner: string;
  readonly owned: boolean;
  /** The id of its entry in our publication. Changes were lost if it was ever out. */
  readonly published: number | null;
  readonly columns: ColumnFacts[] | null;
  readonly keys: KeyFacts[] | null;
}

export interface PostgresShape extends TableShape {
  readonly facts: RelationFacts;
  /** The tables that hold its rows: itself, or its partitions. */
  readonly leaves: readonly RelationFacts[];
}

export const NOT_OWNED = 'has an owner whose tables this login may not publish';

// A column's xmin moves with ALTER TYPE ... USING even when the type stays, and not with VACUUM FULL or TRUNCATE.
// The labels are those of its enum, under any array and domain.
// A generated column's inputs are in its expression tree or, where the source is a pod, among its dependencies.
const COLUMNS = `
  SELECT json_agg(json_build_object('name', a.attname, 'type', a.atttypid::int8, 'typmod', a.atttypmod,
    'version', a.xmin::text, 'typeSql', format_type(a.atttypid, a.atttypmod),
    'collationSql', (SELECT collnamespace::regnamespace || '.' || quote_ident(collname) FROM pg_collation WHERE oid = a.attcollation),
    'labels', CASE WHEN a.atttypid >= 16384 THEN (
      WITH RECURSIVE under(oid) AS (SELECT a.atttypid UNION SELECT greatest(typelem, typbasetype) FROM pg_type JOIN under USING (oid))
      SELECT array_agg(enumlabel ORDER BY enumsortorder) FROM pg_enum JOIN under ON under.oid = enumtypid) END,
    'expression', pg_get_expr(d.adbin, d.adrelid),
    'inputs', CASE WHEN d.oid IS NOT NULL THEN (
      SELECT array_agg(i.attname ORDER BY i.attnum) FROM pg_attribute i WHERE i.attrelid = c.oid AND i.attnum > 0
        AND i.attgenerated = '' AND (d.adbin::text LIKE '%:varattno ' || i.attnum || ' %' OR EXISTS (
          SELECT FROM pg_depend WHERE classid = 'pg_attrdef'::regclass AND objid = d.oid
            AND refclassid = 'pg_class'::regclass AND refobjid = c.oid AND refobjsubid = i.attnum))) END) ORDER BY a.attnum)
  FROM pg_attribute a LEFT JOIN pg_attrdef d ON a.attgenerated <> '' AND (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
  WHERE a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped`;

const KEYS = `
  SELECT json_agg(json_build_object('primary', indisprimary, 'identity', indisreplident, 'columns', names)
    ORDER BY indisprimary DESC, names::text)
  FROM pg_index, LATERAL (SELECT array_agg(attname ORDER BY attnum) AS names, bool_and(attnotnull) AS filled
    FROM pg_attribute WHERE attrelid = indrelid AND attnum = ANY ((indkey::int2[])[0:indnkeyatts - 1])) AS parts
  WHERE indrelid = c.oid AND indisunique AND indisvalid AND indimmediate AND indpred IS NULL AND indexprs IS NULL AND filled`;

const RULES = `
  SELECT array_agg(concat(contype, conkey, confrelid, confupdtype, confdeltype) ORDER BY conname)
  FROM pg_constraint WHERE conrelid = c.oid AND contype IN ('p', 'u', 'f') AND conparentid = 0`;

const relationsSql = (publication: string): string => `
  SELECT json_build_object('oid', c.oid::int8, 'schema', n.nspname, 'name', c.relname, 'kind', c.relkind,
    'logged', c.relpersistence = 'p', 'identity', c.relreplident, 'partition', c.relispartition,
    'hidesRows', c.relrowsecurity AND row_security_active(c.oid),
    'parents', (SELECT array_agg(inhparent::int8 ORDER BY inhseqno) FROM pg_inherits WHERE inhrelid = c.oid),
    'owner', c.relowner::regrole::text, 'owned', pg_has_role(c.relowner, 'USAGE'),
    'published', (SELECT r.oid::int8 FROM pg_publication_rel r JOIN pg_publication p ON p.oid = prpubid
      WHERE prrelid = c.oid AND pubname = ${quoteText(publication)} AND pubinsert AND pubupdate AND pubdelete AND pubtruncate),
    'columns', (${COLUMNS}), 'keys', (${KEYS}), 'rules', (${RULES}))
  FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
  WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'
    AND c.relispopulated AND c.relnatts > 0
    AND (c.relispartition OR has_table_privilege(c.oid, 'SELECT') AND has_schema_privilege(n.oid, 'USAGE'))
    AND NOT EXISTS (SELECT FROM pg_depend WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
  ORDER BY c.oid`;

export async function readShapes(side: SideConnection, publication: string): Promise<Map<string, PostgresShape>> {
  const relations = (await side.ask(relationsSql(publication))).map(([json]) => JSON.parse(json!) as RelationFacts);
  const children = new Map<number, RelationFacts[]>();
  for (const relation of relations) {
    for (const parent of relation.parents ?? []) {
      if (!children.get(parent)?.push(relation)) children.set(parent, [relation]);
    }
  }
  const leavesOf = (relation: RelationFacts): RelationFacts[] =>
    relation.kind === 'p' ? (children.get(relation.oid) ?? []).flatMap(leavesOf) : [relation];
  const shapes = relations.map((facts) =>
    shapeOf(facts, leavesOf(facts), facts.kind === 'r' && children.has(facts.oid)),
  );
  return new Map(shapes.map((shape) => [tableId(shape), shape]));
}

function shapeOf(facts: RelationFacts, leaves: readonly RelationFacts[], hasHeirs: boolean): PostgresShape {
  const { schema, name } = facts;
  const columns = facts.columns ?? [];
  const key = facts.keys?.find((each) => leaves.every((leaf) => isLogged(each.columns, leaf)))?.columns ?? [];
  const generated = new Map(columns.flatMap((each) => (each.expression ? [[each.name, each.inputs ?? []]] : [])));
  const unfollowable = whyNot(facts, leaves, hasHeirs, key, generated);
  const lasting = [facts, ...leaves].map((each) => ({ ...each, owner: undefined, owned: undefined }));
  const digest = digestOf([lasting, unfollowable]);
  const isComputed = leaves.some(({ kind }) => kind !== 'r');
  return {
    schema,
    name,
    digest,
    isComputed,
    key,
    unfollowable,
    cascades: [],
    generated,
    isPart: facts.partition,
    facts,
    leaves,
  };
}

/** Whether the log names a changed row of this table by these columns. */
function isLogged(columns: readonly string[], { identity, keys }: RelationFacts): boolean {
  if (identity === 'f' || identity === 'n') return identity === 'f';
  const logged = keys?.find((key) => (identity === 'd' ? key.primary : key.identity));
  return logged !== undefined && columns.every((column) => logged.columns.includes(column));
}

function whyNot(
  facts: RelationFacts,
  leaves: readonly RelationFacts[],
  hasHeirs: boolean,
  key: readonly string[],
  generated: ReadonlyMap<string, unknown>,
): string | undefined {
  if (facts.kind === 'v' || facts.kind === 'm') return 'is a view';
  if (leaves.some(({ kind }) => kind === 'f')) return 'has its rows on a foreign server';
  if (leaves.some(({ logged }) => !logged)) return 'is unlogged';
  if (hasHeirs) return 'has heirs, which its key does not cover';
  if (facts.hidesRows) return 'has row-level security, which the log ignores';
  // Once such a table is published, the source refuses its own users' updates and deletes.
  if (key.length === 0) return 'has no primary key or replica identity';
  if (key.some((column) => generated.has(column))) return 'has a generated column in its key';
  const logsAll = leaves.some(({ identity }) => identity === 'f');
  if (logsAll && generated.size > 0) return 'has both a generated column and REPLICA IDENTITY FULL';
  return leaves.every(({ owned, published }) => owned || published) ? undefined : NOT_OWNED;
}
