import { PgError } from '../../types/pg-error.js';

const DIALECTS = ['MySQL', 'MariaDB'];

/** Quoted text, and comments that MySQL does not run. */
const INERT = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|\/\*(?!M?!).*?\*\/|(?:#|--(?=\s))[^\n]*/gs;

/** Whether a syntax tree, at any depth, writes somewhere, assigns a variable or takes locks. */
function hasEffects(node: unknown): boolean {
  if (typeof node !== 'object' || node === null) return false;
  const {
    into,
    locking_read: locks,
    type,
  } = node as { into?: { position?: string }; locking_read?: string; type?: string };
  return Boolean(into?.position || locks || type === 'assign') || Object.values(node).some(hasEffects);
}

/** Gives the text of one read-only SELECT without its semicolon, and refuses anything else. */
export async function checkMysqlQuery(text: string): Promise<string> {
  const code = text.replace(INERT, (inert) => (/^['"`]/.test(inert) ? '_' : ' ').repeat(inert.length));
  const query = text.slice(0, code.replace(/[\s;]+$/, '').length);
  const { Parser } = (await import('node-sql-parser')).default;
  let reason = '';
  for (const database of DIALECTS) {
    let statements;
    try {
      statements = [new Parser().astify(query, { database })].flat();
    } catch (error) {
      const at = (error as { location?: { start: { offset: number } } }).location?.start.offset ?? 0;
      reason ||= at < query.length ? `at or near "${query.slice(at, at + 20)}"` : 'at end of input';
      continue;
    }
    // The parser takes /*! ... */ for a comment, but the server runs what is in it.
    const plain = statements.length === 1 && statements[0].type === 'select' && !/\/\*M?!/.test(code);
    if (plain && !hasEffects(statements)) return query;
    throw new PgError('fdw_invalid_attribute_value', 'the query of a foreign table must be one read-only SELECT');
  }
  throw new PgError('syntax_error', `syntax error in the MySQL query ${reason}`, {
    hint: 'For syntax that the gateway cannot check, make a view on the source and name it in table_name.',
  });
}
