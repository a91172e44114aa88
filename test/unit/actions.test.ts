import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { actionsIn, sortWords } from '../../cli/ctl/words.ts';
import { clockTime } from '../../cli/text.ts';
import { joinLine, parseLine, splitLine } from '../../src/actions/line.ts';
import { ACTIONS } from '../../src/actions/table.ts';
import { parseTarget, TARGET_FORMS } from '../../src/actions/target.ts';
import { LineSplitter } from '../../src/control/lines.ts';
import { isLytteError } from '../../src/errors.ts';
import { Timeline } from '../../src/publication/timeline.ts';
import { bookOf } from '../support/fakes.ts';

const seeded = { seed: 7, numRuns: 500 };
const anyText = fc.string({ unit: 'binary' });

describe('the action language', () => {
  test('any words survive being joined into a line and split again', () => {
    const actions = fc.array(fc.array(anyText, { minLength: 1, maxLength: 4 }), { maxLength: 4 });
    fc.assert(
      fc.property(actions, (words) => void expect(splitLine(joinLine(words))).toEqual(words)),
      seeded,
    );
  });

  test('any line gives actions or a clear error', () => {
    const piece = fc.oneof(fc.constantFrom(...Object.keys(ACTIONS), ...' ;"\\+-#$|:%@~.019smh'), anyText);
    const holds = (pieces: string[]) => {
      try {
        return parseLine(pieces.join('')).length > 0;
      } catch (error) {
        return isLytteError(error);
      }
    };
    fc.assert(fc.property(fc.array(piece), holds), { ...seeded, numRuns: 3000 });
  });

  test.each([
    ['plya', 'unknown_action', 'did you mean play?'],
    ['constructor', 'unknown_action', 'no action'],
    ['play now', 'bad_argument', 'no argument'],
    ['volume loud', 'bad_argument', 'N | +N | -N'],
    ['cycle_volume 0', 'bad_argument', '-25 to 25'],
    ['cycle_volume 26', 'bad_argument', '-25 to 25'],
    ['navigate', 'bad_target', 'quoted'],
    ['navigate +', 'bad_target', 'quoted'],
    ['navigate 101%', 'bad_target', 'not a target'],
    ['load "/a', 'bad_line', 'closing quote'],
    ['sleep 30', 'bad_argument', '30m'],
  ])('%s is refused as %s', (line, code, hint) => {
    expect(() => parseLine(line)).toThrow(expect.objectContaining({ code, message: expect.stringContaining(hint) }));
  });

  test('every target that help shows is one', () => {
    for (const example of TARGET_FORMS.flatMap(([forms]) => forms.split(', ')))
      expect(parseTarget(example)).toBeTruthy();
  });

  test('any time that lytte prints is a target for that time', () => {
    const holds = (seconds: number) =>
      void expect(parseTarget(clockTime(seconds))).toEqual({ kind: 'time', seconds, relative: false });
    fc.assert(fc.property(fc.nat(1e6), holds), seeded);
  });
});

describe("lytte-ctl's words", () => {
  test.each([
    [['navigate', '-#1', '--json'], [['navigate', '-#1']]],
    [['--socket', 's', 'cycle_volume', '-5'], [['cycle_volume', '-5']]],
    [
      ['load', 'a;b "c"', ';', 'play'],
      [['load', 'a;b "c"'], ['play']],
    ],
    [['pause; navigate -30s'], [['pause'], ['navigate', '-30s']]],
    [
      ['pause;', 'navigate', '1h', '20m'],
      [['pause'], ['navigate', '1h', '20m']],
    ],
    [['load', '--', '--odd'], [['load', '--odd']]],
  ])('%j', (given, actions) => {
    expect(actionsIn(sortWords(given).words)).toEqual(actions);
  });
});

test('lines come out the same however the bytes are cut, with one null for each that is too long', () => {
  const holds = (lines: string[], size: number) => {
    const [bytes, splitter, found] = [Buffer.from(lines.map((line) => `${line}\n`).join('')), new LineSplitter(8), []];
    for (let at = 0; at < bytes.length; at += size) found.push(...splitter.push(bytes.subarray(at, at + size)));
    expect(found.map((line) => line && String(line))).toEqual(lines.map((line) => (line.length > 8 ? null : line)));
  };
  fc.assert(fc.property(fc.array(fc.string()), fc.integer({ min: 1, max: 30 }), holds), seeded);
});

test('on any timeline, a book time turns into a place within a clip and back again', () => {
  const clip = fc.record({ resource: fc.nat(2), from: fc.nat(120), to: fc.option(fc.nat(120)) });
  const holds = (clips, share: number) => {
    const timeline = new Timeline({ ...bookOf('Any', [100.25, 3, 200_000]), clips });
    const place = timeline.placeAt(share * timeline.duration);
    const { from, length } = timeline.spans[place.clip];
    expect(timeline.timeOf(place)).toBeCloseTo(share * timeline.duration, 5);
    expect(place.offset >= from && place.offset <= from + length + 1e-6).toBe(true);
  };
  fc.assert(fc.property(fc.array(clip, { minLength: 1 }), fc.double({ min: 0, max: 1, noNaN: true }), holds), seeded);
});
