/** The actions that need a loaded book. */
import { checkSpeed } from '../actions/arguments.ts';
import type { Action } from '../actions/table.ts';
import { LytteError } from '../errors.ts';
import type { Context } from './context.ts';
import { cycleSpeed, limitOf, volumeAfter } from './levels.ts';
import type { LoadedBook } from './loaded-book.ts';
import type { Transport } from './transport.ts';
import { booksOf } from './shelf-view.ts';
import { chaptersOf, filesOf, historyOf, marksOf, whereaboutsAt, whereNotice } from './views.ts';
import { waveformOf } from './waveform.ts';

/** These work with nothing loaded, and are the session's own. */
type SessionActionName =
  | ('pause' | 'stop' | 'quit' | 'load' | 'unload' | 'lock' | 'trouble' | 'menu' | 'set' | 'import')
  | ('status' | 'subscribe' | 'errors' | 'export' | 'settings' | 'outputs' | 'helper' | 'bluetooth');

export type BookAction = Exclude<Action, { name: SessionActionName }>;

function setSpeed({ player }: LoadedBook, speed: number, context: Context): Promise<void> {
  checkSpeed(speed, context.config.maxSpeed);
  const heard = player.setLevels({ speed });
  context.tell({ type: 'speed', speed });
  return heard;
}

function setMark(loaded: LoadedBook, given: string | null, context: Context): { name: string } {
  const numbers = marksOf(loaded).map(({ name }) => (/^\d{1,9}$/.test(name) ? Number(name) : 0));
  const name = given ?? String(numbers.reduce((a, b) => Math.max(a, b), 0) + 1);
  loaded.recorder.mark(name);
  context.tell({ type: 'marked', name });
  return { name };
}

/** Returns the action's result, if it has one, or a promise of it. */
export function performOnBook(action: BookAction, loaded: LoadedBook, transport: Transport, context: Context): unknown {
  const { player, navigator, scanner } = loaded;
  const { config, store } = context;
  switch (action.name) {
    case 'play':
      return transport.play();
    case 'toggle_play_pause':
      return player.state === 'playing' && !scanner.direction ? transport.halt('pause') : transport.play();
    case 'book':
      return transport.changeBook(loaded, action);
    case 'navigate':
      return navigator.navigate(action.target);
    case 'undo':
    case 'redo':
      return navigator.takeBack(action.name);
    case 'escape':
      return navigator.escape();
    case 'select':
      return navigator.select(action.selection);
    case 'scan':
      return action.direction === 'off' ? scanner.stop() : scanner.start(action.direction);
    case 'mark':
      return setMark(loaded, action.mark, context);
    case 'unmark':
      if (loaded.record.removeMark(action.mark)) return;
      throw new LytteError('no_such_mark', `there is no bookmark "${action.mark}"`);
    case 'volume':
    case 'cycle_volume': {
      const volume = volumeAfter(action, player.levels.volume, config);
      void player.setLevels({ volume, muted: false });
      return context.tell({ type: 'volume', volume, limit: limitOf(volume, config), hasBook: true });
    }
    case 'mute':
      return player.setLevels({ muted: !player.levels.muted });
    case 'speed':
      return setSpeed(loaded, action.speed, context);
    case 'cycle_speed':
      return setSpeed(loaded, cycleSpeed(player.levels.speed, action.direction, config), context);
    case 'reset_speed':
      return setSpeed(loaded, 1, context);
    case 'sleep':
      return transport.sleep.set(loaded, action.request);
    case 'where':
      return context.tell(whereNotice(player));
    case 'store_position':
    case 'store_volume':
      loaded.recorder.flush();
      store.retry();
      if (store.trouble) throw store.trouble;
      return;
    case 'chapters':
      return chaptersOf(player.timeline);
    case 'files':
      return filesOf(player.timeline);
    case 'books':
      return booksOf(loaded, context);
    case 'cover':
      return loaded.book.cover();
    case 'marks':
      return marksOf(loaded);
    case 'waveform':
      return waveformOf(loaded, action.ends);
    case 'history':
      return action.moment ? whereaboutsAt(loaded, action.moment, context.clock.wall()) : historyOf(loaded);
  }
}
