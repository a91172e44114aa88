import { defineConfig } from 'vitest/config';

const project = (name, options) => ({ test: { name, include: [`test/${name}/**/*.test.ts`], ...options } });

export default defineConfig({
  test: {
    projects: [
      project('unit', { testTimeout: 30_000 }),
      project('system', { testTimeout: 120_000, hookTimeout: 600_000 }),
      project('torture', { testTimeout: 7_200_000, fileParallelism: false }),
      project('guest', { testTimeout: 600_000, hookTimeout: 1_800_000 }),
      project('pi', { testTimeout: 1_800_000, hookTimeout: 3_600_000 }),
      project('bench', { include: ['bench/guest.ts'], testTimeout: 3_600_000 }),
      project('arm', { testTimeout: 600_000, hookTimeout: 3_600_000 }),
    ],
  },
});
