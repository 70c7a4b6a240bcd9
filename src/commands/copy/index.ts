/** COPY to and from the client, as text, CSV or binary. */

import type { CopyStmt } from '@pgsql/types';
import type { StatementContext, StatementHandler } from '../../executor/statement.js';
import { parseOwn } from '../../planner/parse/parse.js';
import { nodeAs } from '../../planner/parse/syntax.js';
import { PgError, unsupported } from '../../types/pg-error.js';
import { ClientEncoding } from './client-encoding.js';
import type { CopyChannel } from './copy-channel.js';
import { copyFrom } from './copy-from.js';
import { copyTo } from './copy-to.js';
import { copyOptions } from './options.js';

export function copyHandler(channel: CopyChannel | undefined): StatementHandler<CopyStmt> {
  return {
    async run(statement, context) {
      if (statement.filename !== undefined)
        throw new PgError(
          'insufficient_privilege',
          `COPY cannot use the server's ${statement.is_program ? 'programs' : 'files'}`,
          {
            hint: "Use COPY with STDIN or STDOUT, as psql's \\copy command does.",
          },
        );
      if (!channel) throw unsupported('COPY outside a connection to the server');
      const { env } = context;
      const options = copyOptions(statement);
      const encoding = new ClientEncoding(options.encoding ?? env.settings.get('client_encoding')!);
      const receive = (width: number): AsyncIterable<Buffer> =>
        channel.receive(options.format === 'binary', width, env.signal);
      const count = await (statement.is_from
        ? copyFrom(statement, options, encoding, receive, context)
        : copyTo(statement, options, encoding, channel, context));
      return { tag: `COPY ${count}` };
    },
  };
}

/** Runs a COPY FROM STDIN on bytes from inside the process. Gives the number of rows. */
export function copyIn(sql: string, chunks: AsyncIterable<Buffer>, context: StatementContext): Promise<number> {
  const statement = nodeAs(parseOwn(sql), 'CopyStmt')!;
  const options = copyOptions(statement);
  return copyFrom(statement, options, new ClientEncoding(options.encoding ?? 'UTF8'), () => chunks, context);
}
