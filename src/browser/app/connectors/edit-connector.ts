import { quoteIdentifier, quoteLiteral } from '../../../types/identifiers.js';
import { failureOf } from '../api.js';
import type { Connector } from '../catalog.js';
import { ask } from '../ui/forms.js';
import { change } from '../use-load.js';

const UNDEFINED_OBJECT = '42704';

export function askConnector({ name, options }: Connector): void {
  const server = quoteIdentifier(name);
  const unchanged = { optional: true, placeholder: 'Unchanged' };
  ask({
    title: `Edit ${name}`,
    verb: 'Save',
    questions: {
      host: { label: 'Host', initial: options.host ?? 'localhost' },
      port: { label: 'Port', initial: options.port, optional: true },
      dbname: { label: 'Database', initial: options.dbname, optional: true },
      user: { label: 'User', ...unchanged },
      password: { label: 'Password', secret: true, ...unchanged },
    },
    async submit({ user, password, ...address }) {
      const steps = Object.entries(address)
        .filter(([key, value]) => value !== (options[key] ?? ''))
        .map(([key, value]) =>
          value ? `${key in options ? 'SET' : 'ADD'} ${key} ${quoteLiteral(value)}` : `DROP ${key}`,
        );
      if (steps.length) await change({ sql: `ALTER SERVER ${server} OPTIONS (${steps.join(', ')})` });
      if (user) await setLogin(server, 'user', user);
      if (password) await setLogin(server, 'password', password);
    },
  });
}

/** SET needs the option to be there, and ADD needs it not to be. */
async function setLogin(server: string, option: string, value: string): Promise<void> {
  const alter = (verb: string): Promise<unknown> =>
    change({
      sql: `ALTER USER MAPPING FOR CURRENT_USER SERVER ${server} OPTIONS (${verb} ${quoteIdentifier(option)} ${quoteLiteral(value)})`,
    });
  try {
    await alter('SET');
  } catch (error) {
    if (failureOf(error).code !== UNDEFINED_OBJECT) throw error;
    await alter('ADD');
  }
}
