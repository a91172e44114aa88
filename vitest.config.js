import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';

const project = (name, options) => ({ test: { name, include: [`test/${name}/**/*.test.ts`], ...options } });

/** vitest starts the longest files first. The card's is short, since its tests lie elsewhere, but it takes the most time. */
class CardFirst extends BaseSequencer {
  async sort(files) {
    const isCard = ({ moduleId }) => Number(moduleId.endsWith('/card.test.ts'));
    return (await super.sort(files)).sort((a, b) => isCard(b) - isCard(a));
  }
}

export default defineConfig({
  test: {
    sequence: { sequencer: CardFirst },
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
