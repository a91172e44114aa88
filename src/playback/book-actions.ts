/** The actions that need a loaded book. */
import { checkSpeed } from '../actions/arguments.ts';
import type { Action } from '../actions/table.ts';
import { LytteError } from '../errors.ts';
import type { Context } from './context.ts';
import type { Controls, Loaded } from './controls.ts';
import { clampVolume, cycleSpeed, cycleVolume } from './levels.ts';
import type { Listening } from './listening.ts';
import { booksOf, chapterAt, chaptersOf, filesOf, historyOf, marksOf, whereaboutsAt } from './views.ts';
import { waveformOf } from './waveform.ts';

/** The rest work with nothing loaded, and are the session's own. */
export type BookAction = Exclude<
  Action,
  {
    name:
      | 'pause'
      | 'stop'
      | 'quit'
      | 'load'
      | 'unload'
      | 'lock'
      | 'status'
      | 'subscribe'
      | 'errors'
      | 'export'
      | 'import'
      | 'trouble';
  }
>;

function setVolume(listening: Listening, volume: number, context: Context): void {
  const { minVolume, maxVolume } = context.settings;
  listening.volume = clampVolume(volume, context.settings);
  listening.muted = false;
  context.deck.setGain(listening.gain);
  listening.save();
  const limit = listening.volume === maxVolume ? 'max' : listening.volume === minVolume ? 'min' : null;
  context.tell({ type: 'volume', volume: listening.volume, limit });
}

function setSpeed(listening: Listening, speed: number, context: Context): Promise<void> | undefined {
  checkSpeed(speed);
  const changed = speed !== listening.speed;
  listening.speed = speed;
  const heard = changed ? listening.restart() : undefined;
  listening.save();
  context.tell({ type: 'speed', speed });
  return heard;
}

function setMark(listening: Listening, given: string | null, context: Context): { name: string } {
  const numbers = marksOf(listening).map(({ name }) => (/^\d{1,9}$/.test(name) ? Number(name) : 0));
  const name = given ?? String(numbers.reduce((a, b) => Math.max(a, b), 0) + 1);
  listening.record.setMark({ name, place: listening.here(), at: context.clock.wall() });
  context.tell({ type: 'marked', name });
  return { name };
}

/** Returns the action's result, if it has one, or a promise of it. */
export function performOnBook(action: BookAction, loaded: Loaded, controls: Controls, context: Context): unknown {
  const { listening, moves, winder } = loaded;
  if (action.name === 'navigate' || action.name === 'undo' || action.name === 'select') void winder.stop();
  switch (action.name) {
    case 'play':
    case 'toggle_play_pause':
      if (action.name !== 'play' && listening.state === 'playing' && !winder.direction) return controls.halt('paused');
      controls.loads.setPlay(true);
      return controls.play(loaded);
    case 'book':
      return controls.changeBook(loaded, action);
    case 'navigate':
      return moves.navigate(action.target);
    case 'undo':
      return moves.undo();
    case 'select':
      return moves.select(action.selection);
    case 'scan':
      return action.direction === 'off' ? winder.stop() : winder.start(action.direction);
    case 'mark':
      return setMark(listening, action.mark, context);
    case 'unmark':
      if (listening.record.removeMark(action.mark)) return;
      throw new LytteError('no_such_mark', `there is no bookmark "${action.mark}"`);
    case 'volume':
      return setVolume(listening, (action.relative ? listening.volume : 0) + action.amount, context);
    case 'cycle_volume':
      return setVolume(listening, cycleVolume(listening.volume, action.step, context.settings), context);
    case 'mute':
      listening.muted = !listening.muted;
      return context.deck.setGain(listening.gain);
    case 'speed':
      return setSpeed(listening, action.speed, context);
    case 'cycle_speed':
      return setSpeed(listening, cycleSpeed(listening.speed, action.direction), context);
    case 'reset_speed':
      return setSpeed(listening, 1, context);
    case 'sleep':
      return controls.sleep.set(listening, action.request);
    case 'where': {
      const heard = listening.time();
      const left = listening.timeline.duration - heard;
      return context.tell({ type: 'where', chapter: chapterAt(listening.timeline, heard), heard, left });
    }
    case 'store_position':
    case 'store_volume':
      listening.save();
      context.store.retry();
      if (context.store.trouble) throw context.store.trouble;
      return;
    case 'chapters':
      return chaptersOf(listening);
    case 'files':
      return filesOf(listening);
    case 'books':
      return booksOf(loaded, context, loaded.lifetime.signal);
    case 'marks':
      return marksOf(listening);
    case 'waveform':
      return waveformOf(loaded, action.ends);
    case 'history':
      return action.moment ? whereaboutsAt(listening, action.moment, context.clock.wall()) : historyOf(listening);
  }
}
