import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseLine } from '../../src/actions/line.ts';
import type { Action } from '../../src/actions/table.ts';
import { SCHEMA } from '../../src/config/schema.ts';
import { LytteError } from '../../src/errors.ts';
import { type Cause, Recogniser, STUCK_SECONDS } from '../../src/input/gestures.ts';
import { Led } from '../../src/input/led.ts';
import { postingTo } from '../../src/input/post.ts';

class ManualClock {
  now = 0;
  readonly timers = new Set<{ at: number; callback: () => void }>();

  after(seconds: number, callback: () => void) {
    const timer = { at: this.now + seconds, callback };
    this.timers.add(timer);
    return () => void this.timers.delete(timer);
  }

  pass(seconds: number) {
    const end = this.now + seconds;
    for (let next; (next = [...this.timers].sort((a, b) => a.at - b.at)[0]) && next.at <= end;) {
      this.timers.delete(next);
      this.now = next.at;
      next.callback();
    }
    this.now = end;
  }
}

/** A hold is 1 s, and repeats come every 0.25 s. */
function rig(mapping: Record<string, string>) {
  const clock = new ManualClock();
  const sent: Action[][] = [];
  const bindings = SCHEMA.gpio.mapping.read(mapping, { file: 'test', key: 'gpio.mapping' });
  const buttons = new Recogniser(bindings, { hold: 1, repeat: 0.25 }, clock, (actions) => sent.push(actions));
  /** `v1` is 1 going down, `^1` up, `x1` abandoned, and `0.5` a wait. The lines are all that it must send. */
  const does = (script: string, ...lines: string[]) => {
    for (const step of script.split(' ')) {
      const method = ({ v: 'down', '^': 'up', x: 'abandon' } as const)[step[0]];
      if (method) buttons[method](Number(step.slice(1)));
      else clock.pass(Number(step));
    }
    expect(sent.splice(0), script).toEqual(lines.map(parseLine));
  };
  return { clock, sent, buttons, does };
}

describe('gestures', () => {
  test('a plain button fires once, on the press, however long it is held', () => {
    const { does } = rig({ 1: 'play' });
    does('v1', 'play');
    does('v1 60 ^1 ^1 v7 ^7');
  });

  test("a combination replaces the second button's own action, and only in that order", () => {
    const { does } = rig({ 2: 'pause', '1+2': 'stop' });
    does('v1 v2 ^2 v2 ^1 ^2', 'stop', 'stop');
    does('v2 v1 ^1 ^2', 'pause');
  });

  test("a modifier's plain action fires on release, and only if it modified nothing", () => {
    const { does } = rig({ 1: 'play', 3: 'where', '1+2': 'stop' });
    does('v1 5');
    does('^1', 'play');
    does('v1 v2 ^2 ^1', 'stop');
    does('v1 v3 ^3 ^1', 'where', 'play');
  });

  test('of two modifiers, the one pressed last counts', () => {
    rig({ 1: 'play', '1+3': 'stop', '2+3': 'where' }).does('v1 v2 v3 ^3 ^2 ^1', 'where', 'play');
  });

  test('a hold fires while the button is down, and the plain action on a short release', () => {
    const { does } = rig({ 1: 'play', '1 hold': 'where' });
    does('v1 0.99');
    does('^1 5', 'play');
    does('v1 1', 'where');
    does('5 ^1');
  });

  test('a combination calls off the hold of its modifier, and may be held itself', () => {
    const { does } = rig({ '1 hold': 'where', 2: 'play', '1+2': 'stop', '1+2 hold': 'lock' });
    does('v1 0.5 v2 0.9 ^2 5 ^1', 'stop');
    does('v1 0.5 v2 5 ^2 ^1', 'lock');
  });

  test.each(['volume +5', 'navigate -30s', 'navigate +1%', 'volume -1; navigate +5s'])('%s repeats', (line) => {
    const { does } = rig({ 1: line, '2 hold': line });
    does('v1 0.99', line);
    does('0.6 ^1 5', line, line, line);
    does('v2 1.3 ^2 5', line, line);
  });

  test.each(['volume 5', 'navigate 30s', 'navigate +#1', 'book +1', 'mark; volume +5'])('%s does not', (line) => {
    rig({ 1: line }).does('v1 10 ^1', line);
  });

  test('a held cycle_volume never wraps round', () => {
    rig({ 1: 'cycle_volume -5' }).does('v1 1.25 ^1', 'cycle_volume -5', 'volume -5', 'volume -5');
  });

  test('winding ends on release, or when another gesture takes over', () => {
    const { does } = rig({ 1: 'scan forward', 2: 'scan back', '3 hold': 'scan back', 4: 'lock' });
    does('v1 5 ^1', 'scan forward', 'scan off');
    does('v3 5 ^3', 'scan back', 'scan off');
    does('v1 v2 ^1', 'scan forward', 'scan off', 'scan back');
    does('v4 ^4 ^2', 'scan off', 'lock');
  });

  test('winding that can only start on release is over at once', () => {
    rig({ 1: 'scan forward', '1 hold': 'where' }).does('v1 ^1', 'scan forward', 'scan off');
  });

  test('a stuck button stops repeating and winding', () => {
    const { does, clock, buttons, sent } = rig({ 1: 'scan forward', 2: 'navigate +30s' });
    does(`v1 ${STUCK_SECONDS}`, 'scan forward', 'scan off');
    buttons.down(2);
    clock.pass(STUCK_SECONDS);
    expect(sent.splice(0).length).toBeGreaterThan(100);
    does('3600 ^1 ^2');
  });

  test('a button whose device is pulled ends its winding, and is no short press', () => {
    const { does } = rig({ 1: 'play', '1+2': 'stop', 2: 'scan back' });
    does('v2 x2 v1 x1 ^1 5', 'scan back', 'scan off');
  });

  test('whatever is pressed, a press makes at most one gesture, and nothing outlasts the last release', () => {
    const gesture = fc.constantFrom(...['1', '2', '3', '1+2', '1+3', '4+2'].flatMap((name) => [name, `${name} hold`]));
    const line = fc.constantFrom('play', 'volume +5', 'scan forward', 'scan back');
    const step = fc.tuple(
      fc.constantFrom('down', 'down', 'up', 'abandon'),
      fc.integer({ min: 1, max: 4 }),
      fc.constantFrom(0, 0.1, 1.1, 40),
    );
    const property = fc.property(fc.dictionary(gesture, line), fc.array(step, { maxLength: 40 }), (mapping, steps) => {
      const clock = new ManualClock();
      const down = new Set<number>();
      let [presses, gestures, winding] = [0, 0, false];
      const bindings = SCHEMA.gpio.mapping.read(mapping, { file: 'test', key: 'gpio.mapping' });
      const buttons = new Recogniser(bindings, { hold: 1, repeat: 0.25 }, clock, ([action], cause) => {
        expect(cause === 'release').toBe(winding);
        winding = action.name === 'scan' && action.direction !== 'off';
        if (cause === 'gesture') expect(++gestures).toBeLessThanOrEqual(presses);
      });
      for (const [method, button, seconds] of steps) {
        if (method !== 'down') down.delete(button);
        else if (!down.has(button)) presses += Number(Boolean(down.add(button)));
        buttons[method](button);
        if (down.size === 0) expect([clock.timers.size, winding]).toEqual([0, false]);
        clock.pass(seconds);
      }
      for (const button of down) buttons.up(button);
      expect([clock.timers.size, winding]).toEqual([0, false]);
    });
    fc.assert(property, { seed: 5, numRuns: 500 });
  });
});

describe('posting to the session', () => {
  function session(title: string | null, menu: () => object | null = () => null) {
    const calls: { actions: Action[]; resolve(value?: unknown): void; reject(error: Error): void }[] = [];
    const warnings: string[] = [];
    const post = postingTo({
      perform: (actions) => new Promise((resolve, reject) => calls.push({ actions, resolve, reject })),
      status: () => ({ title, menu: menu() }) as never,
      warn: (message) => void warnings.push(message),
    });
    return { calls, warnings, post: (line: string, cause: Cause = 'gesture') => post(parseLine(line), cause) };
  }
  const settled = () => new Promise(setImmediate);

  test('no press waits for a slow one, and only a failure that is no refusal is logged', async () => {
    const { post, calls, warnings } = session('Emma');
    for (let i = 0; i < 10; i++) post('navigate +#1');
    expect(calls).toHaveLength(10);
    calls[0].reject(new LytteError('no_such_chapter', 'no'));
    calls[1].reject(new TypeError('a fault'));
    await settled();
    expect(warnings).toEqual(['a button failed: a fault']);
  });

  test('with no book, a held button does not cut its own explanation short', () => {
    const { post, calls } = session(null);
    post('volume +5');
    post('volume +5', 'repeat');
    expect(calls).toHaveLength(1);
  });

  test('a button held in the menu repeats only the volume, and does not move the book once the menu has closed', () => {
    let menu: object | null = { id: 'books' };
    const { post, calls } = session('Emma', () => menu);
    post('volume +5');
    post('volume +5', 'repeat');
    expect(calls).toHaveLength(2);
    post('navigate +30s');
    post('navigate +30s', 'repeat');
    menu = null;
    post('navigate +30s', 'repeat');
    expect(calls).toHaveLength(3);
    post('navigate +30s');
    post('navigate +30s', 'repeat');
    expect(calls).toHaveLength(5);
  });

  test('the end of winding never overtakes its start', async () => {
    const { post, calls } = session('Emma');
    post('play; scan back');
    post('scan off', 'release');
    await settled();
    expect(calls).toHaveLength(1);
    calls[0].resolve();
    await settled();
    expect(calls[1].actions).toEqual(parseLine('scan off'));
  });
});

test('the light blinks only on trouble and while loading, and keeps no timer otherwise', () => {
  const clock = new ManualClock();
  const changes: boolean[] = [];
  const led = new Led((on) => changes.push(on), clock);
  const during = (state: 'playing' | 'paused' | 'loading', trouble: { code: string; message: string } | null) => {
    for (let i = 0; i < 2; i++) {
      led.show({ state, trouble });
      clock.pass(0.35);
    }
    return changes.splice(0);
  };
  expect(during('playing', null)).toEqual([true]);
  expect(during('playing', { code: 'no_buttons', message: '' })).toEqual([true, false, true, false]);
  expect(during('loading', null)).toEqual([true, false]);
  expect(during('paused', null)).toEqual([false]);
  expect(clock.timers.size).toBe(0);
});
