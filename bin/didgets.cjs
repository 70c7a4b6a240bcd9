#!/usr/bin/env node
// Each running query holds one of libuv's threads, and the pool's size is fixed at its first use.
// Loading an ES module uses it, which is why this file is CommonJS.
process.env.UV_THREADPOOL_SIZE ||= '64';

import('../dist/cli/main.js').then(({ main }) => main(process.argv));
