import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fit, span, spread, widthOf, wrap } from '../../cli/tui/cells.ts';

const unit = fc.constantFrom('a', ' ', '猫', '🐈', '👩‍👩‍👧', 'q\u0301', 'ｱ', '\x1b', '\n', '\u202e', '\ud800');
const text = fc.string({ unit, maxLength: 40 });
const line = fc.array(
  text.map((words) => span(words)),
  { maxLength: 3 },
);

test('a line is made exactly as wide as asked, and holds no control character', () => {
  fc.assert(
    fc.property(line, line, fc.nat(60), (left, right, width) => {
      for (const made of [fit(left, width), spread(left, right, width)]) {
        expect(widthOf(made)).toBe(width);
        expect(made.map(({ text }) => text).join('')).not.toMatch(/[\p{Cc}\p{Cs}\u202e]/u);
      }
    }),
    { seed: 1 },
  );
});

test('wrapping loses only spaces', () => {
  fc.assert(
    fc.property(text, fc.integer({ min: 2, max: 30 }), (words, width) => {
      const lines = wrap(words, width);
      expect(lines.join('').replaceAll(' ', '')).toBe(span(words).text.replaceAll(' ', ''));
      for (const each of lines) expect(widthOf([span(each)])).toBeLessThanOrEqual(width);
    }),
    { seed: 1 },
  );
});
