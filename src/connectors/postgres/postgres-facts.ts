/** How a source must be told to sort and fold text as a pod does. */
export interface TextRules {
  /** Its own default already does. */
  readonly same: boolean;
  /** Else a collation that does, if it has one. "C" sorts alike but knows only ASCII letters. */
  readonly collation?: string;
  readonly utf8: boolean;
}

/** What stays the same for the life of a connection. */
export interface PostgresFacts {
  /** The major version. */
  readonly version: number;
  /** The zone that the source gives this login. */
  readonly timeZone: string;
  readonly text: TextRules;
}

export interface FactsRow {
  database: Record<string, string | undefined>;
  encoding: string;
  version: string;
  zone: string;
  collation: string | null;
}

// The database's row comes as JSON, since only some versions have datlocprovider.
export const FACTS = `
  SELECT to_json(d) AS database, current_setting('server_encoding') AS encoding,
    current_setting('server_version_num') AS version, current_setting('TimeZone') AS zone,
    (SELECT min(collname::text) FROM pg_collation WHERE lower(collname) IN ('c.utf8', 'c.utf-8')) AS collation
  FROM pg_database d WHERE datname = current_database()`;

export function postgresFacts({ database, encoding, version, zone, collation }: FactsRow): PostgresFacts {
  // ICU and the built-in provider have their own rules for case, whatever the C library's locale is.
  const usesLibc = (database.datlocprovider ?? 'c') === 'c';
  const same =
    usesLibc && [database.datcollate, database.datctype].every((locale) => /^C\.utf-?8$/i.test(locale ?? ''));
  return {
    version: Math.floor(Number(version) / 10_000),
    timeZone: zone,
    text: { same, collation: collation ?? undefined, utf8: encoding === 'UTF8' },
  };
}
