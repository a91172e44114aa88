import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { HistoryView } from '../../src/playback/views.ts';
import { positionAt, sittingsOf, timeListened } from '../../src/web/page/sittings.ts';

const at = (minute: number): number => Date.UTC(2026, 0, 5) + minute * 60_000;

type Row = [minute: number, position: number, playing: boolean, from?: number];

function sittings(rows: Row[], [minute, position] = [9999, 0]) {
  const entries = rows.map(([minute, position, playing, from], index): HistoryView => {
    const event = from === undefined ? (playing ? 'play' : 'pause') : 'jump';
    return {
      number: index + 1,
      event,
      time: new Date(at(minute)).toISOString(),
      position,
      playing,
      from: from ?? null,
    };
  });
  return sittingsOf(entries, { time: at(minute), position });
}

test('a short break stays within a sitting, and each moment has its place', () => {
  const [evening, morning, ...others] = sittings(
    [
      [0, 100, true],
      [10, 700, false],
      [15, 690, true],
      [20, 5000, true, 990],
      [30, 6200, false],
      [600, 6200, true],
    ],
    [605, 6500],
  );
  expect(others).toEqual([]);
  const places = [-1, 5, 12, 19, 20, 25, 99].map((minute) => positionAt(evening, at(minute)));
  expect(places).toEqual([100, 400, 700, 930, 5000, 5600, 6200]);
  expect(timeListened(evening)).toBe(25 * 60);
  expect([morning.start, morning.end, positionAt(morning, at(604))]).toEqual([at(600), at(605), 6440]);
});

test('a jump while paused is a sitting, so that it can be taken back', () => {
  const [only] = sittings([[3, 9000, false, 40]]);
  expect(only.steps).toEqual([{ kind: 'jump', start: at(3), end: at(3), from: 40, to: 9000 }]);
});

test.each([5000, -5000])('a clock that is set by %i minutes during play does not stretch the sitting', (minute) => {
  const [only] = sittings([
    [0, 0, true],
    [minute, 600, false],
  ]);
  expect([only.start, only.end]).toEqual([at(0), at(10)]);
});

test('whatever the history, a tap lands within the book', () => {
  const place = fc.integer({ min: 0, max: 1000 });
  const row = fc.tuple(fc.integer({ min: -50, max: 50 }), place, fc.boolean(), fc.option(place, { nil: undefined }));
  const property = fc.property(fc.array(row), fc.double({ min: 0, max: 1, noNaN: true }), (rows, share) =>
    sittings(rows).every((sitting) => {
      const position = positionAt(sitting, sitting.start + share * (sitting.end - sitting.start));
      return sitting.end >= sitting.start && position >= 0 && position <= 1000;
    }),
  );
  fc.assert(property, { seed: 1 });
});
