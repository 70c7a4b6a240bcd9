import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    // The large tools are installed and tested by `npm run test:tools`.
    include: [process.env.DIDGETS_TEST_TOOLS ? 'test/tools/*.test.ts' : 'test/{*.test.ts,!(tools)/**/*.test.ts}'],
    // Loading the gateway once a worker, not once a file, halves the run.
    isolate: false,
    pool: 'forks',
    // One more than the cores of a small machine, since many tests wait for a server.
    maxWorkers: 3,
    env: { UV_THREADPOOL_SIZE: '64' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
