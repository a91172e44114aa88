/** The loaded book, and the controls. */
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Results } from '../../control/client.ts';
import type { ChapterView } from '../../playback/views.ts';
import { Choice, Icon, Slider } from './controls.tsx';
import { clock, length, percent, placeName, timeTarget } from './format.ts';
import { usePlayer, useResult } from './player-context.ts';

const SPEEDS = [0.5, 0.75, 0.9, 1, 1.1, 1.25, 1.5, 1.75, 2, 2.5, 3];
const SLEEP_MINUTES = [15, 30, 45, 60, 90];
/** More ticks than this would blot out the bar. */
const MAX_TICKS = 60;
const STATES = {
  empty: '',
  loading: 'Loading',
  paused: 'Paused',
  playing: 'Playing',
  stopped: 'Stopped',
  finished: 'Finished',
};

export function NoBook(): JSX.Element {
  const isLoading = usePlayer().status.state === 'loading';
  return (
    <div class="empty">
      <Icon name="shelf" />
      <h1>{isLoading ? 'Reading the stick…' : 'No book is loaded'}</h1>
      {!isLoading && <p>Put a stick with an audiobook in the player.</p>}
    </div>
  );
}

function BookHeading(): JSX.Element {
  const { title, author, narrator, language } = usePlayer().status;
  const cover = useResult<Results['cover']>(['cover'], []).result;
  const [isBroken, setBroken] = useState(false);
  return (
    <div class="book">
      {cover && !isBroken ? (
        <img class="cover" alt="" src={`data:${cover.type};base64,${cover.data}`} onError={() => setBroken(true)} />
      ) : (
        <div class="cover">
          <Icon name="shelf" />
        </div>
      )}
      <div>
        <h1 lang={language ?? undefined} dir="auto">
          {title}
        </h1>
        {author && <p dir="auto">{author}</p>}
        {narrator && <p class="quiet">Read by {narrator}</p>}
      </div>
    </div>
  );
}

function PositionBar({ chapters }: { chapters: ChapterView[] }): JSX.Element {
  const { status, act } = usePlayer();
  const duration = status.duration!;
  const ticks = [chapters, chapters.filter(({ depth }) => depth === 0)].find(({ length }) => length <= MAX_TICKS) ?? [];
  const chapterAt = (time: number): string => chapters.findLast(({ start }) => start <= time + 0.001)?.title ?? '';
  return (
    <Slider
      label="Place in the book"
      value={status.position!}
      max={duration}
      keyStep={30}
      describe={(time) => `${placeName(time, chapters)} of ${clock(duration)}`}
      commit={(time) =>
        act(['navigate', timeTarget(time)], { text: `Moved to ${placeName(time, chapters)}.`, canUndo: true })
      }
    >
      {(time, input) => (
        <div>
          <div class="row">
            <strong dir="auto">{chapterAt(time)}</strong>
            <span class="quiet" role="status">
              {STATES[status.state]}
            </span>
          </div>
          <div class="bar">
            <div class="track">
              <div class="filled" style={{ width: percent(time, duration) }} />
              {ticks.map(
                ({ number, start }) => start > 0 && <i key={number} style={{ left: percent(start, duration) }} />,
              )}
            </div>
            {input}
          </div>
          <div class="row quiet figures">
            <span>{clock(time)}</span>
            {status.page && <span>Page {status.page}</span>}
            <span>{length((duration - time) / status.speed!)} left</span>
          </div>
        </div>
      )}
    </Slider>
  );
}

function Transport(): JSX.Element {
  const { status, act } = usePlayer();
  const toggle = status.state === 'playing' ? 'pause' : 'play';
  const move = (target: string) => () => void act(['navigate', target]);
  return (
    <div class="transport">
      <button aria-label="Previous chapter" onClick={move('-chapter')}>
        <Icon name="previous" />
      </button>
      <button aria-label="Back 30 seconds" onClick={move('-30s')}>
        −30
      </button>
      <button class="primary" aria-label={toggle === 'play' ? 'Play' : 'Pause'} onClick={() => void act([toggle])}>
        <Icon name={toggle} />
      </button>
      <button aria-label="Forward 30 seconds" onClick={move('+30s')}>
        +30
      </button>
      <button aria-label="Next chapter" onClick={move('+chapter')}>
        <Icon name="next" />
      </button>
    </div>
  );
}

function Levels(): JSX.Element {
  const { status, act } = usePlayer();
  const { sleep } = status;
  const speeds = [...new Set([...SPEEDS.filter((speed) => speed <= status.max_speed), status.speed!])].sort(
    (a, b) => a - b,
  );
  const timers: [string, string][] = [
    ['off', 'Off'],
    ...SLEEP_MINUTES.map((minutes): [string, string] => [`${minutes}m`, length(minutes * 60)]),
    ['chapter', 'At the chapter’s end'],
  ];
  if (sleep && sleep.mode !== 'chapter') timers.unshift(['running', `${length(sleep.remaining)} left`]);
  return (
    <div class="card">
      <Slider
        label="Volume"
        value={status.volume!}
        max={100}
        keyStep={5}
        describe={String}
        commit={(to) => act(['volume', to])}
      >
        {(volume, input) => (
          <div class="field">
            <span aria-hidden="true">Volume</span>
            <div class="bar">
              <div class="track">
                <div class="filled" style={{ width: percent(volume, 100) }} />
              </div>
              {input}
            </div>
          </div>
        )}
      </Slider>
      <Choice
        label="Speed"
        value={String(status.speed)}
        options={speeds.map((speed) => [String(speed), speed === 1 ? 'Normal' : `${speed} times`])}
        choose={(speed) => act(['speed', speed])}
      />
      <Choice
        label="Sleep timer"
        value={!sleep ? 'off' : sleep.mode === 'chapter' ? 'chapter' : 'running'}
        options={timers}
        choose={(timer) => act(timer === 'running' ? ['status'] : ['sleep', timer])}
      />
    </div>
  );
}

interface Place {
  name: string;
  position: number;
  target: string;
  depth?: number;
  isCurrent?: boolean;
}

/** The rows are drawn only while it is open: a book may have thousands. */
function PlaceList({ title, places }: { title: string; places: Place[] }): JSX.Element | null {
  const { act } = usePlayer();
  const [isOpen, setOpen] = useState(false);
  if (places.length === 0) return null;
  return (
    <details class="card" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        {title} <span class="quiet">({places.length})</span>
      </summary>
      <ul class="list">
        {(isOpen ? places : []).map(({ name, position, target, depth = 0, isCurrent }) => (
          <li key={target} style={{ paddingLeft: `${Math.min(depth, 4) * 0.75}rem` }}>
            <button
              class="row"
              aria-current={isCurrent}
              onClick={() => void act(['navigate', target], { text: `Moved to ${name}.`, canUndo: true })}
            >
              <span dir="auto">{name}</span> <span class="quiet figures">{clock(position)}</span>
            </button>
          </li>
        ))}
      </ul>
    </details>
  );
}

function LoadedBook(): JSX.Element {
  const { status } = usePlayer();
  const chapters = useResult<Results['chapters']>(['chapters'], [status.duration]).result ?? [];
  const marks = useResult<Results['marks']>(['marks'], [status.state]).result ?? [];
  return (
    <>
      <BookHeading />
      <PositionBar chapters={chapters} />
      <Transport />
      <Levels />
      <PlaceList
        title="Chapters"
        places={chapters.map(({ number, title, start, depth }) => ({
          name: title,
          position: start,
          target: `#${number}`,
          depth,
          isCurrent: number === status.chapter?.number,
        }))}
      />
      <PlaceList
        title="Bookmarks"
        places={marks.map(({ name, position }) => ({ name, position, target: `@${name}` }))}
      />
    </>
  );
}

export function PlayerView(): JSX.Element {
  return usePlayer().status.book ? <LoadedBook /> : <NoBook />;
}
