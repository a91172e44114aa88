import { expect, test, vi } from 'vitest';
import { shrinkSoon } from '../../src/system/memory.ts';

const machine = vi.hoisted(() => ({ anonymous: 0, file: 0, collect: vi.fn() }));
vi.mock('node:fs', () => ({
  readFileSync: () =>
    `VmRSS:\t${machine.anonymous + machine.file} kB\nRssAnon:\t${machine.anonymous} kB\nRssFile:\t${machine.file} kB\n`,
}));
vi.mock('node:v8', () => ({ setFlagsFromString() {} }));
vi.mock('node:vm', () => ({ runInNewContext: () => machine.collect }));
vi.mock('../../src/system/calls.ts', () => ({ systemCalls: () => ({ trimMemory: () => (machine.file = 0) }) }));

test("garbage is collected when the process has grown, and not when only the program's pages come back", () => {
  vi.useFakeTimers();
  const collectionsAfter = (kilobytes: { anonymous?: number; file?: number }) => {
    Object.assign(machine, kilobytes);
    shrinkSoon();
    vi.runAllTimers();
    return machine.collect.mock.calls.length;
  };
  expect(collectionsAfter({ anonymous: 20_000, file: 40_000 })).toBe(1);
  expect(collectionsAfter({ anonymous: 21_000, file: 10_000 })).toBe(1);
  expect(collectionsAfter({ anonymous: 23_000 })).toBe(2);
});
