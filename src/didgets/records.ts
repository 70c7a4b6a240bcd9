import type { NumericForm } from '../types/pg-type.js';
import type { StoreDidget } from './file-store/records.js';
import type { Following, Subscription } from './following.js';
import type { ValueDidget } from './keyed-values.js';
import type { ProgramDidget } from './program-records.js';
import type { CollationDidget, CompositeDidget } from './type-records.js';
import type { IntentDidget, RemoteStorage } from './remote-storage.js';

/**
 * The Didget records. They are stored as JSON, so this file is part of the pod's format.
 * A Didget's id is also its OID; constraints and row types draw theirs from the same counter.
 */
export interface RecordBase {
  readonly id: number;
  readonly name: string;
  /** The Didget that contains this one; 0 for databases and roles. */
  readonly parent: number;
  /** A role's id. */
  readonly owner: number;
  readonly comment?: string;
  /** Absent until the first GRANT or REVOKE, which means Postgres's defaults. */
  readonly grants?: readonly Grant[];
  /** Set by the Manager: times in milliseconds since 1970, and the catalog version of the last change. */
  readonly created?: number;
  readonly modified?: number;
  readonly version?: number;
}

export type Privilege =
  | 'SELECT'
  | 'INSERT'
  | 'UPDATE'
  | 'DELETE'
  | 'TRUNCATE'
  | 'REFERENCES'
  | 'TRIGGER'
  | 'USAGE'
  | 'CREATE'
  | 'CONNECT'
  | 'TEMPORARY'
  | 'EXECUTE';

export const PUBLIC_ROLE = 0;
/** The role `postgres` of a new pod. */
export const BOOTSTRAP_ROLE = 10;

export interface Grant {
  readonly grantee: number;
  readonly grantor: number;
  readonly privilege: Privilege;
  readonly grantable: boolean;
}

export interface TypeReference {
  readonly oid: number;
  readonly typmod: number;
  /** The OID of a collation other than the type's own. */
  readonly collation?: number;
  /** Set for an array that was declared with several dimensions. */
  readonly dimensions?: number;
}

/** A use of a Didget, of one column of a relation, or of a constraint of a table. */
export interface Dependency {
  readonly id: number;
  readonly column?: number;
  readonly constraint?: number;
}

/**
 * A saved expression or query: Postgres SQL printed from its bound tree, with stars expanded and every name that is
 * not in pg_catalog qualified. A rename prints it again.
 */
export interface StoredSql {
  readonly sql: string;
  readonly dependencies: readonly Dependency[];
}

export type Options = Readonly<Record<string, string>>;

export interface DefaultGrant {
  readonly role: number;
  readonly objects: 'tables' | 'sequences' | 'types' | 'schemas' | 'functions';
  readonly grants: readonly Grant[];
}

export interface SchemaImport {
  readonly server: number;
  /** As JSON. */
  readonly options: string;
  /** The source's tables at the last import or refresh. */
  readonly seen: readonly (readonly [schema: string, name: string])[];
}

export interface SetDidget extends RecordBase {
  readonly type: 'set';
  /** A temporary schema and all in it belong to one session and are never stored. A store holds hidden tables. */
  readonly subtype: 'database' | 'schema' | 'temporary' | 'store' | 'folder' | 'album' | 'list';
  readonly defaultGrants?: readonly DefaultGrant[];
  /** For a schema: the imports that fill it, so that a refresh can bring the tables that a source has gained. */
  readonly imports?: readonly SchemaImport[];
  /** For a schema: the interval at which all of its copies are refreshed. */
  readonly refreshEvery?: string;
  readonly settings?: Options;
  /** For a database: the ICU locale that orders its text. Absent, text is in code point order. */
  readonly icuLocale?: string;
}

export interface ColumnDefinition {
  /** attnum: from 1, never reused within a relation. */
  readonly number: number;
  readonly name: string;
  readonly type: TypeReference;
  /** The Tag Didget that holds the values; absent in views. */
  readonly tag?: number;
  readonly notNull?: boolean;
  readonly default?: StoredSql;
  readonly generated?: StoredSql;
  readonly identity?: { readonly always: boolean; readonly sequence: number };
  readonly comment?: string;
  readonly grants?: readonly Grant[];
  readonly options?: Options;
}

interface ConstraintBase {
  readonly id: number;
  readonly name: string;
  readonly comment?: string;
  readonly notValid?: boolean;
  readonly deferrable?: boolean;
  readonly initiallyDeferred?: boolean;
  /** For a partition's copy of a constraint: the id of its parent table's. */
  readonly inheritedFrom?: number;
}

export interface CheckConstraint extends ConstraintBase {
  readonly kind: 'check';
  readonly expression: StoredSql;
}

/** Enforced by its index. */
export interface KeyConstraint extends ConstraintBase {
  readonly kind: 'primary' | 'unique' | 'exclusion';
  readonly columns: readonly number[];
  readonly index: number;
}

export type ReferentialAction = 'no action' | 'restrict' | 'cascade' | 'set null' | 'set default';

export interface ForeignKeyConstraint extends ConstraintBase {
  readonly kind: 'foreign';
  readonly columns: readonly number[];
  readonly references: { readonly table: number; readonly columns: readonly number[]; readonly index: number };
  readonly onUpdate: ReferentialAction;
  readonly onDelete: ReferentialAction;
  /** The columns that ON DELETE SET NULL or SET DEFAULT sets, when not all of them. */
  readonly onDeleteColumns?: readonly number[];
  readonly matchFull?: boolean;
}

export type Constraint = CheckConstraint | KeyConstraint | ForeignKeyConstraint;

/** The shape of its parent table or view. A saved one has no table: it lies in a schema, for LIKE to copy. */
export interface SchemaDidget extends RecordBase {
  readonly type: 'schema';
  readonly subtype: 'definition' | 'saved';
  readonly columns: readonly ColumnDefinition[];
  /** The highest column number ever given. */
  readonly lastColumn: number;
  readonly constraints: readonly Constraint[];
}

/** The rows with keys above the run before and up to `upTo`, whose pairs were sorted together. */
export interface SortedRun {
  readonly upTo: number;
  readonly rows: number;
}

export interface ValueIndexState {
  /** Oldest and largest first. There is at least one. */
  readonly runs: readonly SortedRun[];
  /** The column is in order of value, so it serves as its own value index and no pairs are stored. */
  readonly inOrder?: boolean;
  /** For text that begins alike: how many characters come before the side's window. */
  readonly window?: number;
  /** Roughly, when it was last sorted whole. */
  readonly rowsPerValue: number;
}

/** The values of one column of its parent table. */
export interface TagDidget extends RecordBase {
  readonly type: 'tag';
  readonly subtype: 'column';
  readonly valueType: TypeReference;
  readonly form?: NumericForm;
  /** Set by the Manager, once the column has enough rows to need sorting. */
  readonly byValue?: ValueIndexState;
  /** Set by the Manager, once a column of integers or numerics has many rows. */
  readonly digits?: PrecisionStatistics;
  /** Set by the Manager, once a jsonb column has many rows. It is empty when the documents have none in common. */
  readonly members?: readonly MemberColumn[];
}

/** A hidden column that holds one member of each document of a jsonb column. */
export interface MemberColumn {
  /** It names the physical column. No record has it. */
  readonly id: number;
  readonly path: readonly string[];
  readonly kind: 'string' | 'number' | 'boolean' | 'array';
}

/** Bounds that hold for every value of a column. They widen with writes and never shrink. */
export interface PrecisionStatistics {
  /** The most digits before the point. */
  readonly whole: number;
  /** The fewest and the most digits after it. */
  readonly leastScale: number;
  readonly scale: number;
}

interface RelationBase extends RecordBase {
  /** The id of its Schema Didget. */
  readonly definition: number;
  /** The OIDs of its row type and of the array of that. */
  readonly rowType: number;
  readonly arrayType: number;
  readonly options?: Options;
}

export interface PartitionKey {
  readonly strategy: 'range' | 'list' | 'hash';
  readonly keys: readonly IndexKey[];
}

/** A value is the text that its type prints under the default settings. */
export type RangeDatum = 'minvalue' | 'maxvalue' | { readonly value: string };

export type PartitionBound =
  | { readonly kind: 'default' }
  | { readonly kind: 'list'; readonly values: readonly (string | null)[] }
  | { readonly kind: 'range'; readonly from: readonly RangeDatum[]; readonly to: readonly RangeDatum[] }
  | { readonly kind: 'hash'; readonly modulus: number; readonly remainder: number };

export interface TableDidget extends RelationBase {
  readonly type: 'table';
  readonly subtype: 'table' | 'temporary' | 'materialized';
  /** These two bear only on publications. A number is the id of an index. */
  readonly unlogged?: boolean;
  readonly replicaIdentity?: 'full' | 'nothing' | number;
  readonly onCommit?: 'delete rows' | 'drop';
  /** Whether its policies apply, and whether they do so to its owner too. */
  readonly rowSecurity?: boolean;
  readonly forceRowSecurity?: boolean;
  /** Set by DISABLE TRIGGER ALL, which in Postgres also stops the triggers that check foreign keys. */
  readonly keyChecksDisabled?: boolean;
  /** Set for a partitioned table, whose rows are all in its partitions. */
  readonly partitionBy?: PartitionKey;
  readonly partitionOf?: { readonly table: number; readonly bound: PartitionBound };
  /** What fills a materialized view. */
  readonly query?: StoredSql;
  readonly unpopulated?: boolean;
  /** What a pulled table was made from, for refresh. It does not hold the connector view against DROP. */
  readonly pulledFrom?: StoredSql;
  /** The column number for each output of `pulledFrom`; absent when they are 1, 2, 3 and so on. */
  readonly pulledColumns?: readonly number[];
  /** Set for a copy of a whole connector view: its last column number then. A refresh adds the columns after it. */
  readonly followsSource?: number;
  /** Set while it is kept current from its source's log. */
  readonly following?: Following;
  /** Set when its rows are on a foreign server. */
  readonly storedOn?: RemoteStorage;
}

export interface LocalViewDidget extends RelationBase {
  readonly type: 'view';
  readonly subtype: 'local';
  readonly query: StoredSql;
}

/** A foreign table. Its options name the remote table or query. */
export interface ConnectorViewDidget extends RelationBase {
  readonly type: 'view';
  readonly subtype: 'connector';
  readonly connector: number;
  /** Set when its columns were inferred: each column's name and type as the source last gave them. */
  readonly sourceColumns?: readonly (readonly [name: string, type: string])[];
}

export interface IndexKey {
  /** One of `column` and `expression` is set. */
  readonly column?: number;
  readonly expression?: StoredSql;
  readonly type: TypeReference;
  readonly descending?: boolean;
  readonly nullsFirst?: boolean;
  /** Absent for the type's default. */
  readonly operatorClass?: string;
  readonly operatorClassOptions?: Options;
  /** In the index of an exclusion constraint: the operator that must not be true of two rows. */
  readonly excludedBy?: string;
  /** Set when the collation in `type` is not that of the column or expression. */
  readonly collated?: boolean;
}

/** What CREATE INDEX and key constraints declare. Its parent is the table's schema. */
export interface IndexDidget extends RecordBase {
  readonly type: 'index';
  readonly subtype: 'values';
  readonly table: number;
  readonly method: string;
  readonly keys: readonly IndexKey[];
  readonly include?: readonly number[];
  /** The names that its keys and included columns had when it was made. A rename leaves them, as in Postgres. */
  readonly columnNames?: readonly string[];
  readonly unique?: boolean;
  readonly nullsNotDistinct?: boolean;
  readonly predicate?: StoredSql;
  /** For a partition's part of an index: the id of its parent table's index. */
  readonly partitionOf?: number;
  /** Storage parameters, kept for dumps. */
  readonly options?: Options;
}

/** A sequence's parameters, as decimal text. Its position is kept outside transactions. */
export interface SequenceDidget extends RecordBase {
  readonly type: 'sequence';
  readonly subtype: 'int2' | 'int4' | 'int8';
  readonly start: string;
  readonly increment: string;
  readonly min: string;
  readonly max: string;
  readonly cache: string;
  readonly cycle: boolean;
  /** The id of its position, when not its own. A restart takes a new one, so that a rollback finds the old. */
  readonly counter?: number;
  readonly ownedBy?: { readonly table: number; readonly column: number };
}

export interface EnumDidget extends RecordBase {
  readonly type: 'type';
  readonly subtype: 'enum';
  readonly arrayType: number;
  /** In order. `order` is pg_enum.enumsortorder. */
  readonly labels: readonly { readonly id: number; readonly label: string; readonly order: number }[];
}

export interface DomainDidget extends RecordBase {
  readonly type: 'type';
  readonly subtype: 'domain';
  readonly arrayType: number;
  readonly base: TypeReference;
  readonly notNull?: boolean;
  readonly default?: StoredSql;
  readonly checks: readonly CheckConstraint[];
}

export interface UserMapping {
  readonly id: number;
  readonly role: number;
  /** Without the password, which is only ever stored sealed. */
  readonly options: Options;
  readonly sealedPassword?: string;
}

/** A foreign server. Its parent is a database. */
export interface ConnectorDidget extends RecordBase {
  readonly type: 'connector';
  readonly subtype: 'mysql' | 'postgres';
  readonly options: Options;
  readonly mappings: readonly UserMapping[];
  /** Set while copies follow its log. */
  readonly subscription?: Subscription;
}

export interface RoleDidget extends RecordBase {
  readonly type: 'role';
  readonly subtype: 'role';
  readonly superuser?: boolean;
  readonly login?: boolean;
  readonly inherit: boolean;
  readonly createDatabase?: boolean;
  readonly createRole?: boolean;
  /** Whether it may use replication slots. */
  readonly replication?: boolean;
  readonly bypassRowSecurity?: boolean;
  /** Set for a role that another pod of the domain logs in as: the fingerprint of that pod's certificate, or for all the domain's id. */
  readonly pod?: string;
  readonly connectionLimit?: number;
  /** Milliseconds since 1970. */
  readonly validUntil?: number;
  /** A SCRAM-SHA-256 verifier in Postgres's text form. */
  readonly verifier?: string;
  readonly memberOf: readonly { readonly role: number; readonly grantor: number; readonly admin: boolean }[];
  readonly settings?: Options;
}

/** A timed event. Its parent is what it is about, and its subtype the operation: `import`, `refresh`. */
export interface MarkerDidget extends RecordBase {
  readonly type: 'marker';
  readonly subtype: string;
  /** Milliseconds since 1970. */
  readonly started: number;
  readonly finished?: number;
  /** For a step of a workflow: the marker of the whole run, and the step's number from 1. */
  readonly run?: number;
  readonly step?: number;
  readonly rows?: number;
  readonly error?: string;
  readonly detail?: string;
}

export type ViewDidget = LocalViewDidget | ConnectorViewDidget;
export type TypeDidget = EnumDidget | DomainDidget | CompositeDidget;

export type Didget =
  | SetDidget
  | SchemaDidget
  | TagDidget
  | TableDidget
  | ViewDidget
  | IndexDidget
  | SequenceDidget
  | TypeDidget
  | CollationDidget
  | ConnectorDidget
  | MarkerDidget
  | IntentDidget
  | StoreDidget
  | ValueDidget
  | ProgramDidget
  | RoleDidget;

export type DidgetOf<Type extends Didget['type']> = Extract<Didget, { type: Type }>;
