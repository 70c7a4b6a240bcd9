/** Takes one structured event. No field may hold a secret. */
export type Log = (event: string, fields?: object) => void;

const LITERAL =
  /[eE]'(?:[^'\\]|\\.|'')*(?:'|$)|'(?:[^']|'')*(?:'|$)|(\$(?:[\p{L}_][\p{L}\d_]*)?\$).*?(?:\1|$)|("(?:[^"]|"")*")|--.*?(?:\n|$)|\/\*.*?(?:\*\/|$)/gsu;
const LONGEST_SHOWN = 1024;

/** The start of a statement without its strings and comments, where passwords and personal data stand. */
export function withoutLiterals(sql: string): string {
  return sql
    .slice(0, LONGEST_SHOWN)
    .replace(LITERAL, (found, _tag, name?: string) => name ?? (/^[-/]/.test(found) ? ' ' : "'?'"));
}

/** A statement as other sessions may see it. */
export function withoutSecrets(sql: string): string {
  const shown = sql.slice(0, LONGEST_SHOWN);
  return /password|join_domain|:\/\//i.test(shown) ? withoutLiterals(shown) : shown;
}
