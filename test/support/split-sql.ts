const TOKEN =
  /--[^\n]*|\/\*.*?\*\/|\b[eE]'(?:[^'\\]|\\.|'')*'|'[^']*'|"[^"]*"|(\$(?:[A-Za-z_]\w*)?\$).*?\1|\\[a-z][^\n]*|\w+|./gsy;
const COPY_WITH_DATA = /^\s*copy\b[^;]*\bfrom\s+stdin[^;]*;[^\n]*\n(?:(?:(?!^(?:copy|select|create)\b).)*?^\\\.$)?/gims;

/** The statements of a file written for psql. Backslash commands, and COPY from or to the client, are left out. */
export function splitSql(source: string) {
  const statements: string[] = [];
  let current = '';
  let depth = 0;
  for (const [token] of source.replace(COPY_WITH_DATA, '').matchAll(TOKEN)) {
    if (token === '(') depth++;
    if (token === ')') depth--;
    if ((token === ';' && depth <= 0) || token.startsWith('\\g')) {
      statements.push(current.trim());
      current = '';
      depth = 0;
    } else if (!/^(--|\\[a-z])/.test(token)) current += token;
  }
  return [...statements, current.trim()].filter((statement) => statement && !/^copy\b/i.test(statement));
}
