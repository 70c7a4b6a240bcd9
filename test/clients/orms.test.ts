import { test } from 'vitest';
import { lacks, run } from '../support/programs.js';
import { useMalloy, usePostGraphile, useSequelize, useTypeOrm } from './orms.js';
import { here, useServers } from './servers.js';

/** Every pod has this extension, which Postgres lacks. */
const POD_EXTENSION = '  enable_extension "didgets"\n';

const { expectSame } = useServers();

test('Malloy sums across a one-to-many join', () => expectSame(useMalloy, '"heads":2'));
test('Sequelize', () => expectSame(useSequelize, '"name":"Tom"'));
test('TypeORM finds nothing to change after it has made its tables', () => expectSame(useTypeOrm, '{"pending":[]}'));
test('PostGraphile', () => expectSame(usePostGraphile, '{"name":"Annie","initial":"A"}'));

test.skipIf(lacks('Rails', 'ruby', '-e', 'require "active_record"; require "pg"'))(
  'Rails loads the schema.rb that it wrote',
  () =>
    expectSame(
      (url) => run('ruby', ['-W0', here('rails.rb'), url]).then((output) => output.replace(POD_EXTENSION, '')),
      'loaded again: true',
    ),
);
