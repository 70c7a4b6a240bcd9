import type { Catalog } from '../didgets/catalog.js';
import type { DomainDidget } from '../didgets/records.js';
import type { PgType } from '../types/pg-type.js';

/** A domain and those under it, innermost first. */
export function domainRecords(catalog: Catalog, type: PgType): DomainDidget[] {
  const record = type.base && catalog.get(type.oid);
  return record?.type === 'type' && record.subtype === 'domain' ? [...domainRecords(catalog, type.base!), record] : [];
}
