import { refuseInTransaction } from '../../commands/ddl/definition.js';
import { settingText } from '../../commands/setting-text.js';
import { LOCAL_KEYS } from '../../didgets/durable-log/durable-log.js';
import type { StatementHandler } from '../../executor/statement.js';
import type { NodeOf } from '../../planner/parse/syntax.js';
import { requireSetting } from '../../session/settings/session-settings.js';
import { PgError, unsupported } from '../../types/pg-error.js';

const NAME = LOCAL_KEYS.keepSize;

/** The one setting of the whole server is how much of the log a slot may keep. It takes effect at once. */
export const alterSystemHandler: StatementHandler<NodeOf<'AlterSystemStmt'>> = {
  async run({ setstmt: set = {} }, context) {
    refuseInTransaction('ALTER SYSTEM', context);
    const setting = requireSetting(set.name ?? NAME);
    if (!context.env.user.superuser)
      throw new PgError('insufficient_privilege', `permission denied to set parameter "${setting.name}"`);
    if (setting.name !== NAME)
      throw unsupported(`ALTER SYSTEM for "${setting.name}"`, { hint: 'Use ALTER DATABASE or ALTER ROLE.' });
    const megabytes = set.kind === 'VAR_SET_VALUE' ? Number(setting.read(settingText(set), '')) : undefined;
    const { durableLog } = context.pod;
    await durableLog.state.set(NAME, megabytes);
    await durableLog.save();
    return { tag: 'ALTER SYSTEM' };
  },
};
