import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import type pg from 'pg';
import { answerLines, ask } from './answer.js';
import { connected, inScratchDatabase } from './client.js';

/**
 * A script is paragraphs of statements, one a line, with continuation lines indented. Under each stands its answer,
 * behind `> `. A script has a database of its own and a paragraph a connection of its own. A comment line that holds
 * `[approx]` rounds the rest of its paragraph's floats. One that holds `[messages]` adds the message and
 * the position to each error in the rest of the script.
 */
function parseParagraph(paragraph: string) {
  const steps: { text: string; comment: boolean; expected: string[] }[] = [];
  for (const line of paragraph.split('\n')) {
    const last = steps.at(-1);
    if (last && line.startsWith('>')) last.expected.push(line.slice(2));
    else if (last && /^[\s)]/.test(line)) last.text += `\n${line}`;
    else steps.push({ text: line, comment: line.startsWith('--'), expected: [] });
  }
  return steps;
}

const quoted = (lines: string[]) => lines.map((line) => `> ${line}`);

/** The answer to a statement, and the position that the server gave if it failed. */
export async function askWithPosition(client: pg.Client, statement: string) {
  let position: string | undefined;
  const note = (error: pg.DatabaseError) => (position = error.position);
  client.connection.on('errorMessage', note);
  const answer = await ask(client, statement);
  client.connection.off('errorMessage', note);
  return { answer, position };
}

/** Sends one statement of a script. It is told the recorded answer, and the URL of the script's database. */
export type Asker = (
  client: pg.Client,
  statement: string,
  expected: string[],
  url: string,
) => ReturnType<typeof askWithPosition>;

/** Gives the script with this server's answers, and a report of each answer that is not the recorded one. */
export async function runScript(serverUrl: string, script: string, asker: Asker = askWithPosition) {
  const paragraphs: string[] = [];
  const differences: string[] = [];
  let messages = false;
  await inScratchDatabase(serverUrl, async (url) => {
    for (const paragraph of script.trim().split(/\n\s*\n/)) {
      const lines: string[] = [];
      let approx = false;
      await connected(url, async (client) => {
        for (const { text, comment, expected } of parseParagraph(paragraph)) {
          lines.push(text);
          approx ||= comment && text.includes('[approx]');
          messages ||= comment && text.includes('[messages]');
          if (comment) continue;
          const { answer, position } = await asker(client, text, expected, url);
          const got = answerLines(answer, approx);
          if (messages && 'error' in answer) {
            got.push(...answer.message.split('\n'), position ? `at character ${position}` : 'no position');
          }
          lines.push(...quoted(got));
          if (got.join('\n') === expected.join('\n')) continue;
          const message = 'message' in answer && !messages ? [answer.message] : [];
          differences.push([text, '  expected', ...quoted(expected), '  got', ...quoted(got), ...message].join('\n'));
        }
      });
      paragraphs.push(lines.join('\n'));
    }
  });
  return { answered: `${paragraphs.join('\n\n')}\n`, differences };
}

export function scriptsUnder(path: string) {
  if (path.endsWith('.sql')) return [path];
  const names = readdirSync(path, { recursive: true, encoding: 'utf8' });
  return names
    .filter((name) => name.endsWith('.sql'))
    .sort()
    .map((name) => join(path, name));
}
