import { BOOTSTRAP_ROLE, PUBLIC_ROLE, type ConnectorDidget, type Options } from '../../didgets/records.js';
import { roleName } from '../contents.js';
import { WRAPPER_OIDS } from '../fixed-oids.js';
import { mappingsOf, maySeeOptions } from '../pg-catalog/foreign-data.js';
import type { NamedRow, RowSource, RowSources } from '../row-source.js';
import { viewed, type Viewer } from './viewer.js';

/** An object's row in its own view. Its options view has that row once for each option. */
interface Entry {
  readonly row: NamedRow;
  readonly options?: Options;
  readonly hidesValues?: boolean;
}

function serverName({ env }: Viewer, server: ConnectorDidget): NamedRow {
  return { foreign_server_catalog: env.database.name, foreign_server_name: server.name };
}

function wrapperName({ env }: Viewer, name: string): NamedRow {
  return { foreign_data_wrapper_catalog: env.database.name, foreign_data_wrapper_name: name };
}

function servers(viewer: Viewer): Entry[] {
  return viewer.contents.connectors
    .filter((server) => viewer.holds(server, ['USAGE']))
    .map((server) => ({
      row: {
        ...serverName(viewer, server),
        ...wrapperName(viewer, server.subtype),
        authorization_identifier: roleName(viewer.env.catalog, server.owner),
      },
      options: server.options,
    }));
}

function tables(viewer: Viewer): Entry[] {
  return viewer.relations().flatMap(({ record }) => {
    if (record.subtype !== 'connector') return [];
    const server = viewer.env.catalog.require(record.connector, 'connector');
    return {
      row: { ...viewer.named('foreign_table', record), ...serverName(viewer, server) },
      options: record.options,
    };
  });
}

function mappings(viewer: Viewer): Entry[] {
  return mappingsOf(viewer.env)
    .filter(({ server }) => viewer.holds(server, ['USAGE']))
    .map(({ server, mapping }) => ({
      row: {
        ...serverName(viewer, server),
        authorization_identifier: mapping.role === PUBLIC_ROLE ? 'PUBLIC' : roleName(viewer.env.catalog, mapping.role),
      },
      options: mapping.options,
      hidesValues: !maySeeOptions(viewer.env, server, mapping),
    }));
}

function objects(entries: (viewer: Viewer) => Entry[]): RowSource {
  return viewed((viewer) => entries(viewer).map(({ row }) => row));
}

function options(entries: (viewer: Viewer) => Entry[]): RowSource {
  return viewed((viewer) =>
    entries(viewer).flatMap(({ row, options: given = {}, hidesValues }) =>
      Object.entries(given).map(([name, value]) => ({
        ...row,
        option_name: name,
        option_value: hidesValues ? null : value,
      })),
    ),
  );
}

export const FOREIGN_SOURCES: RowSources = {
  foreign_data_wrappers: viewed((viewer) =>
    (viewer.env.user.superuser ? Object.keys(WRAPPER_OIDS) : []).map((name) => ({
      ...wrapperName(viewer, name),
      authorization_identifier: roleName(viewer.env.catalog, BOOTSTRAP_ROLE),
      foreign_data_wrapper_language: 'c',
    })),
  ),
  foreign_servers: objects(servers),
  foreign_server_options: options(servers),
  foreign_tables: objects(tables),
  foreign_table_options: options(tables),
  user_mappings: objects(mappings),
  user_mapping_options: options(mappings),
};
