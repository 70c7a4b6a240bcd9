import type { Command } from 'commander';
import { connected, withConnectionFlags, type ConnectionFlags } from '../connected.js';
import { printResults } from '../print-results.js';
import { say } from '../report.js';
import { FORMATS } from '../result-formats.js';

interface MemberFlags extends ConnectionFlags {
  readonly name?: string;
  readonly address?: string;
}

interface ShareFlags extends ConnectionFlags {
  readonly files?: boolean;
  readonly with?: string;
}

const LIST = `SELECT domain, name, address, CASE WHEN is_self THEN 'this pod' ELSE state END AS state, standby, error
  FROM didgets.pods ORDER BY name`;

/** The value that a query of one value gives. Only the commands that enter a domain may create the pod. */
async function valueOf(flags: ConnectionFlags, sql: string, values: unknown[] = [], mustExist = true): Promise<string> {
  const { rows } = await connected({ ...flags, mustExist }, (client) =>
    client.query<string[]>({ text: sql, values, rowMode: 'array' }),
  );
  return rows.at(0)?.[0] ?? '';
}

function withMemberFlags(command: Command): Command {
  return withConnectionFlags(command)
    .option('--name <name>', "this pod's name in the domain (default: its file's, or the machine's)")
    .option('--address <host:port>', 'where the others reach it (default: where it listens)');
}

export function addDomain(program: Command): void {
  const domain = program.command('domain').description('make pods trust each other, and share with them');
  withMemberFlags(domain.command('create'))
    .description('start a domain, with this pod as its first member')
    .argument('<name>', "the domain's name")
    .action(async (name: string, flags: MemberFlags) => {
      const pod = await valueOf(
        flags,
        'SELECT didgets.create_domain($1, $2, $3)',
        [name, flags.name, flags.address],
        false,
      );
      say(`Created domain ${name}, with this pod as ${pod}. Next: didgets domain invite`);
    });
  withConnectionFlags(domain.command('invite'))
    .description('print a token that lets one pod join')
    .option('--expires <interval>', 'how long it is valid', '1 hour')
    .action(async (flags: ConnectionFlags & { expires: string }) => {
      console.log(await valueOf(flags, 'SELECT didgets.invite($1)', [flags.expires]));
    });
  withMemberFlags(domain.command('join'))
    .description("enter the domain of a token's pod")
    .argument('<token>', 'what "didgets domain invite" printed')
    .action(async (token: string, flags: MemberFlags) => {
      const name = await valueOf(
        flags,
        'SELECT didgets.join_domain($1, $2, $3)',
        [token, flags.name, flags.address],
        false,
      );
      say(`Joined domain ${name}. Nothing is shared yet.`);
    });
  withConnectionFlags(domain.command('leave'))
    .description('take this pod out of its domain')
    .action(async (flags: ConnectionFlags) => {
      await valueOf(flags, 'SELECT didgets.leave_domain()');
      say('Left the domain.');
    });
  withConnectionFlags(domain.command('remove'))
    .description('take another pod out of the domain')
    .argument('<name>', "that pod's name")
    .action(async (name: string, flags: ConnectionFlags) => {
      await valueOf(flags, 'SELECT didgets.remove_pod($1)', [name]);
      say(`Removed ${name} from the domain.`);
    });
  withConnectionFlags(domain.command('list'))
    .description('show the members, and whether each answers')
    .action((flags: ConnectionFlags) =>
      connected({ ...flags, mustExist: true }, async (client) =>
        printResults(client, LIST, await FORMATS.table(), process.stdout),
      ),
    );
  addSharing(domain, 'share', 'let the other members read a schema, or the files');
  addSharing(domain, 'unshare', 'take that back');
}

function addSharing(domain: Command, verb: 'share' | 'unshare', description: string): void {
  withConnectionFlags(domain.command(verb))
    .description(description)
    .argument('[schema]', 'its tables and views, later ones too')
    .option('--files', 'all files, with their tags')
    .option('--with <name>', 'only this member')
    .action(async (schema: string | undefined, flags: ShareFlags) => {
      const names = [...(schema === undefined ? [] : [schema]), ...(flags.files ? ['didgets.files'] : [])];
      if (names.length === 0) throw new Error('give a schema, or --files');
      for (const name of names) await valueOf(flags, `CALL didgets.${verb}($1, $2)`, [name, flags.with]);
      say(
        `${verb === 'share' ? 'Shared' : 'Stopped sharing'} ${names.join(' and ')} with ${flags.with ?? 'the domain'}.`,
      );
    });
}
