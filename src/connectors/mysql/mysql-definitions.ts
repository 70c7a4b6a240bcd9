import { quoteIdentifier, quoteLiteral } from '../../types/identifiers.js';
import { PgError } from '../../types/pg-error.js';
import type { SourceConnection, SourceTable } from '../connector.js';
import type { SourceDefinitions } from '../definitions.js';
import { typeWord } from './mysql-types.js';

const TOKEN = /\s+|`(?:[^`]|``)*`|(?:_\w+)?'(?:[^'\\]|\\.|'')*'|\d+(?:\.\d+)?|\w+(?:\(\d?\))?|<=|>=|<>|!=|./gis;
const ESCAPES: Record<string, string | undefined> = {
  n: '\n',
  r: '\r',
  t: '\t',
  b: '\b',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
};

/** What means the same in Postgres. Division is not among it: MySQL's keeps the fraction. */
const SAME =
  /^(and|or|not|in|is|null|between|like|true|false|case|when|then|else|end|coalesce|abs|char_length|trim|[-+*(),=<>]|<=|>=|<>|!=|[\d.]+|\s+)$/;
const RENAMED: Record<string, string | undefined> = {
  ifnull: 'coalesce',
  lcase: 'lower',
  lower: 'lower',
  ucase: 'upper',
  upper: 'upper',
  length: 'octet_length',
  octet_length: 'octet_length',
  'curdate()': 'current_date',
  'uuid()': 'gen_random_uuid()',
};

/** A default or a check as Postgres writes it, if it uses only what the two have in common. */
function translated(sql: string): string | undefined {
  const words = (sql.match(TOKEN) ?? []).map((token) => {
    const word = token.toLowerCase();
    if (token.length > 1 && token.startsWith('`')) return quoteIdentifier(token.slice(1, -1).replaceAll('``', '`'));
    if (token.length > 1 && token.endsWith("'")) return quoteLiteral(unquoted(token.slice(token.indexOf("'") + 1, -1)));
    const clock = /^(?:current_timestamp|now)(?:\((\d?)\))?$/.exec(word);
    if (clock) return `current_timestamp(${clock[1] || 0})`;
    if (Object.hasOwn(RENAMED, word)) return RENAMED[word];
    return SAME.test(word) ? word : undefined;
  });
  return words.includes(undefined) || /--/.test(sql) ? undefined : words.join('');
}

function unquoted(text: string): string {
  return text.replace(/''|\\(.)/gs, (_, escaped?: string) =>
    escaped === undefined ? "'" : (ESCAPES[escaped] ?? escaped),
  );
}

/** MariaDB gives every default as an expression. MySQL gives a constant as its bare value. */
function defaultSql(text: string, isExpression: boolean, declared: string): string | undefined {
  const bits = typeWord({ declared }) === 'bit' && /^b'([01]+)'$/.exec(text);
  if (bits) return quoteLiteral(BigInt(`0b${bits[1]}`).toString());
  const quoted = /^'((?:[^'\\]|\\.|'')*)'$/s.exec(text);
  const value = !isExpression || /^-?[\d.]+$/.test(text) ? text : quoted && unquoted(quoted[1]);
  if (value === null) return translated(text);
  if (typeWord({ declared }) === 'set') return `string_to_array(${quoteLiteral(value)}, ',')`;
  return /blob|binary/.test(typeWord({ declared })) && value !== '' ? undefined : quoteLiteral(value);
}

export async function mysqlDefinitions(connection: SourceConnection, table: SourceTable): Promise<SourceDefinitions> {
  const [schema, name] = [table.schema, table.name].map((text) => `'${text.replace(/[\\']/g, '\\$&')}'`);
  const here = `table_schema = ${schema} AND table_name = ${name}`;
  const [[version, next]] = await connection.ask(
    `SELECT VERSION(), auto_increment FROM information_schema.tables WHERE ${here}`,
  );
  const mariadb = version.includes('MariaDB');
  // MySQL 8 escapes the quotes of a stored expression once more.
  const expression = (text: string): string => (mariadb ? text : text.replace(/\\(['\\])/g, '$1'));
  const columns =
    await connection.ask(`SELECT column_name, column_type, extra, column_default IS NOT NULL, column_default
    FROM information_schema.columns WHERE ${here} ORDER BY ordinal_position`);
  const checks = await connection
    .ask(
      mariadb
        ? `SELECT constraint_name, check_clause FROM information_schema.check_constraints WHERE constraint_schema = ${schema} AND table_name = ${name}`
        : `SELECT constraint_name, check_clause FROM information_schema.check_constraints
          JOIN information_schema.table_constraints USING (constraint_schema, constraint_name)
          WHERE ${here} AND constraint_type = 'CHECK' AND enforced = 'YES'`,
    )
    .catch((error: unknown) => {
      // MySQL 5.7 has no checks.
      if (error instanceof PgError && /^(42|HV)/.test(error.code)) return [];
      throw error;
    });
  const parts = await connection.ask(`SELECT index_name, index_type, column_name FROM information_schema.statistics
    WHERE ${here} AND non_unique = 1 ORDER BY index_name, seq_in_index`);

  const defaults = columns.flatMap(([column, declared, extra, hasDefault, text]) => {
    if (hasDefault !== '1' || (mariadb && text === 'NULL')) return [];
    const isComputed =
      extra.includes('DEFAULT_GENERATED') || (/^(datetime|timestamp)/.test(declared) && /^current_/i.test(text));
    return [{ column, sql: defaultSql(isComputed ? expression(text) : text, mariadb || isComputed, declared) }];
  });
  const index = (indexName: string): { name: string; sql?: string } => {
    const own = parts.filter(([each]) => each === indexName);
    const isPlain = own.every(([, type, column]) => column && ['BTREE', 'HASH'].includes(type));
    return {
      name: indexName,
      sql: isPlain ? `CREATE INDEX ON t (${own.map(([, , column]) => quoteIdentifier(column)).join(', ')})` : undefined,
    };
  };
  return {
    defaults,
    identities: columns.flatMap(([column, , extra]) =>
      extra.includes('auto_increment') ? [{ column, next: next || undefined }] : [],
    ),
    // The json type makes this check already.
    checks: checks
      .filter(([, sql]) => !/^json_valid\(`[^`]*`\)$/.test(sql))
      .map(([name, sql]) => ({ name, sql: translated(expression(sql)) })),
    indexes: [...new Set(parts.map(([indexName]) => indexName))].map(index),
  };
}
