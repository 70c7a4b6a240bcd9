import type { DomainDidget } from '../../didgets/records.js';
import { domainDefault } from '../pg-catalog/types.js';
import type { RowSources } from '../row-source.js';
import { timing } from './constraints.js';
import { typeDescription, udtName } from './data-types.js';
import { viewed, type Viewer } from './viewer.js';

function domainsOf(viewer: Viewer): DomainDidget[] {
  return viewer.contents.types
    .filter((type) => type.subtype === 'domain')
    .filter((type) => viewer.holds(type, ['USAGE']));
}

export const DOMAIN_SOURCES: RowSources = {
  domains: viewed((viewer) =>
    domainsOf(viewer).map((domain) => ({
      ...typeDescription(viewer, viewer.env.catalog.type({ oid: domain.id, typmod: -1 })!),
      domain_default: () => domainDefault(viewer.env, domain),
      dtd_identifier: '1',
    })),
  ),

  domain_constraints: viewed((viewer) =>
    domainsOf(viewer).flatMap((domain) =>
      domain.checks.map((check) => ({
        ...viewer.named('constraint', { parent: domain.parent, name: check.name }),
        ...viewer.named('domain', domain),
        ...timing(check),
      })),
    ),
  ),

  domain_udt_usage: viewed((viewer) =>
    domainsOf(viewer).map((domain) => ({
      ...viewer.named('udt', udtName(viewer, viewer.env.catalog.type(domain.base)!)),
      ...viewer.named('domain', domain),
    })),
  ),
};
