import { BOOTSTRAP_ROLE } from '../../didgets/records.js';
import { builtinCollations } from '../../types/collation.js';
import { collationName, collationRecords } from '../collations.js';
import { roleName } from '../contents.js';
import { SYSTEM_SCHEMAS } from '../fixed-oids.js';
import type { ObjectName } from '../object-namer.js';
import type { RowSources } from '../row-source.js';
import { viewed, Viewer } from './viewer.js';

function collationNames({ env }: Viewer): ObjectName[] {
  const oids = [...builtinCollations().keys(), ...collationRecords(env).map(({ id }) => id)];
  return oids.map((oid) => collationName(env, oid)!);
}

export const SCHEMA_SOURCES: RowSources = {
  information_schema_catalog_name: viewed(({ env }) => [{ catalog_name: env.database.name }]),

  schemata: viewed((viewer) =>
    [
      ...SYSTEM_SCHEMAS.map(({ name }) => ({ name, owner: BOOTSTRAP_ROLE })),
      ...viewer.contents.schemas.filter((schema) => viewer.holds(schema, ['CREATE', 'USAGE'])),
    ].map(({ name, owner }) => ({
      catalog_name: viewer.env.database.name,
      schema_name: name,
      schema_owner: roleName(viewer.env.catalog, owner),
    })),
  ),

  character_sets: viewed(({ env }) => [
    {
      character_set_name: 'UTF8',
      character_repertoire: 'UCS',
      form_of_use: 'UTF8',
      default_collate_catalog: env.database.name,
    },
  ]),

  collations: viewed((viewer) =>
    collationNames(viewer).map((name) => ({
      ...viewer.named('collation', name),
      pad_attribute: 'NO PAD',
    })),
  ),

  collation_character_set_applicability: viewed((viewer) =>
    collationNames(viewer).map((name) => ({
      ...viewer.named('collation', name),
      character_set_name: 'UTF8',
    })),
  ),
};
