import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Loading the gateway once a worker, not once a file, halves the run.
    isolate: false,
    pool: 'forks',
    maxWorkers: 2,
    env: { UV_THREADPOOL_SIZE: '64' },
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
