import { namedCollation } from '../../didgets/record-types.js';
import { BOOTSTRAP_ROLE } from '../../didgets/records.js';
import { builtinCollations, type NamedCollation } from '../../types/collation.js';
import { collationRecords } from '../collations.js';
import { PG_CATALOG, UTF8_ENCODING } from '../fixed-oids.js';
import { fromRecords, type NamedRow, type RowSources } from '../row-source.js';

const ANY_ENCODING = -1;

function collationRow({ oid, name, provider, locale, nondeterministic }: NamedCollation): NamedRow {
  const ofLibc = provider === 'c' ? locale : null;
  return {
    oid,
    collname: name,
    collnamespace: PG_CATALOG,
    collowner: BOOTSTRAP_ROLE,
    collprovider: provider,
    collisdeterministic: !nondeterministic,
    collencoding: provider === 'c' && name !== 'C' && name !== 'POSIX' ? UTF8_ENCODING : ANY_ENCODING,
    collcollate: ofLibc,
    collctype: ofLibc,
    colliculocale: provider === 'i' ? locale : null,
  };
}

export const COLLATION_SOURCES: RowSources = {
  pg_collation: fromRecords((env) => [
    ...Array.from(builtinCollations().values(), collationRow),
    ...collationRecords(env).map(({ id, parent, owner, version }) => ({
      ...collationRow(namedCollation(env.catalog, id)!),
      xmin: version,
      collnamespace: parent,
      collowner: owner,
    })),
  ]),
};
