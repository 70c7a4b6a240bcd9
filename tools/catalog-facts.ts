/** Writes src/catalog/facts/*.generated.ts from a real Postgres 15: `npx tsx tools/catalog-facts.ts`. */
import { writeFileSync } from 'node:fs';
import { allRoutines } from '../src/functions/registry/registry.js';
import { registerFeatures } from '../src/server/features.js';
import { BUILTIN_TYPES } from '../src/types/builtin-types.js';
import { connected, textRows } from '../test/support/client.js';
import { startPostgres } from '../test/support/postgres.js';

registerFeatures();

const OUR_TYPES = `(select oid from pg_type where oid in (${BUILTIN_TYPES.map((type) => type.oid).join()}))`;
const LISTED_TYPES = `(t.oid in ${OUR_TYPES} or t.typtype = 'p') and t.typname !~ '^_'`;
const SUPPORT = 'typinput, typoutput, typreceive, typsend, typmodin, typmodout, typanalyze, typsubscript';
const names = [...new Set(allRoutines().map((routine) => `'${routine.name}'`))].join() || 'null';

const HEADING = '// Names and numbers of Postgres 15, written by tools/catalog-facts.ts.\n';
const WITH_OPERATOR_CLASSES = ['btree_gin', 'btree_gist', 'citext', 'pg_trgm'];
const ICU_LOCALES = `select colliculocale from pg_collation where collprovider = 'i' and colliculocale !~ 'POSIX|posix' order by oid`;

const FILES: Record<string, Record<string, { about: string; sql: string }>> = {
  relations: {
    RELATIONS: {
      about: 'OID, name, relkind, then `column:type` for each column, with `!` for NOT NULL.',
      sql: `select c.oid, n.nspname || '.' || relname, relkind,
              string_agg(attname || ':' || coalesce(b.typname, t.typname) || case when attnotnull then '!' else '' end,
                ' ' order by attnum)
            from pg_class c join pg_namespace n on n.oid = relnamespace
              join pg_attribute on attrelid = c.oid and attnum > 0
              join pg_type t on t.oid = atttypid left join pg_type b on b.oid = t.typbasetype
            where relkind in ('r', 'v') group by 1, 2, 3 order by 2`,
    },
  },
  types: {
    TYPES: {
      about: `OID, name, typlen, typbyval, typtype, typalign, typstorage, typcollation, typelem, then ${SUPPORT} as OIDs.`,
      sql: `select oid, typname, typlen, typbyval, typtype, typalign, typstorage, typcollation, typelem,
              ${SUPPORT.replace(/\w+/g, '$&::oid')} from pg_type t where ${LISTED_TYPES} order by 1`,
    },
    SUPPORT_FUNCTIONS: {
      about: 'The functions that pg_type and pg_am name: OID, name, provolatile, result type, argument types.',
      sql: `select oid, proname, provolatile, prorettype, proargtypes from pg_proc
            where oid in (select unnest(array[${SUPPORT}]) from pg_type t where ${LISTED_TYPES} or typname = '_int4')
              or oid in (select amhandler from pg_am) or proname ~ '^(enum|domain)_(in|out|recv|send)$' order by 1`,
    },
    OPERATOR_CLASSES: {
      about:
        'Extension, OID, name, access method, input type, opcdefault, family OID and name, then its commutative operators.',
      sql: `select coalesce(extname, 'pg_catalog'), case when extname is null then c.oid else 0 end, opcname, amname,
              typname, opcdefault, case when extname is null then opcfamily else 0 end, opfname,
              (select string_agg(distinct oprname, ' ') from pg_amop join pg_operator o on o.oid = amopopr
                where amopfamily = opcfamily and amoppurpose = 's' and oprcom = o.oid)
            from pg_opclass c join pg_opfamily f on f.oid = opcfamily join pg_am a on a.oid = opcmethod
              join pg_type t on t.oid = opcintype
              left join pg_depend on classid = 'pg_opclass'::regclass and objid = c.oid and deptype = 'e'
              left join pg_extension e on e.oid = refobjid
            where typname in (${BUILTIN_TYPES.map((type) => `'${type.name}'`).join()}) order by extname nulls first, c.oid`,
    },
  },
  routines: {
    FUNCTION_OIDS: {
      about: 'A name, then `OID:argument types` for each overload.',
      sql: `select proname, string_agg(oid || ':' || replace(proargtypes::text, ' ', ','), ' ' order by oid)
            from pg_proc where oid < 16384 and proname in (${names}) and proargtypes::oid[] <@ array${OUR_TYPES} group by 1 order by 1`,
    },
    OPERATOR_OIDS: {
      about: 'The same for operators.',
      sql: `select oprname, string_agg(oid || ':' || concat_ws(',', nullif(oprleft, 0), oprright), ' ' order by oid)
            from pg_operator where oid < 16384 and oprname in (${names}) and oprright in ${OUR_TYPES}
              and (oprleft = 0 or oprleft in ${OUR_TYPES}) group by 1 order by 1`,
    },
  },
};

const postgres = await startPostgres();
try {
  await connected(postgres.url, async (client) => {
    for (const extension of WITH_OPERATOR_CLASSES) await client.query(`create extension ${extension}`);
    const locales = (await textRows(client, ICU_LOCALES))
      .flat()
      .join(' ')
      .replace(/(.{1,118})(?: |$)/g, '$1\n');
    writeFileSync(
      new URL('../src/types/icu-locales.generated.ts', import.meta.url),
      `${HEADING}\n/** The locales that have a collation named LOCALE-x-icu. */\nexport const ICU_LOCALES: string = \`\n${locales}\`;\n`,
    );
    for (const [file, tables] of Object.entries(FILES)) {
      let text = HEADING;
      for (const [name, { about, sql }] of Object.entries(tables)) {
        const lines = (await textRows(client, sql)).map((row) => row.join(' ').trim());
        text += `\n/** ${about} */\nexport const ${name}: string = \`\n${lines.join('\n')}\n\`;\n`;
      }
      writeFileSync(new URL(`../src/catalog/facts/${file}.generated.ts`, import.meta.url), text);
    }
  });
} finally {
  await postgres.stop();
}
