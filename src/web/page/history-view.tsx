/** The last days' listening, and the way back to any moment of it. */
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { ChapterView, HistoryView as Entry } from '../../playback/views.ts';
import { Pending } from './controls.tsx';
import { dayName, length, midnight, percent, placeName, timeOfDay, timeTarget } from './format.ts';
import { usePlayer, useResult } from './player-context.ts';
import { NoBook } from './player-view.tsx';
import { SittingChart } from './sitting-chart.tsx';
import { positionAt, type Sitting, sittingsOf, timeListened } from './sittings.ts';

const DAYS_AT_A_TIME = 5;
/** A shorter jump is ordinary listening, and is not listed. */
const NOTABLE_JUMP_SECONDS = 45;
const MAX_LISTED_JUMPS = 4;

interface Travel {
  chapters: ChapterView[];
  chosen: number | null;
  go: (time: number, position: number) => void;
}

function SittingCard({ sitting, travel }: { sitting: Sitting; travel: Travel }): JSX.Element {
  const { start, end, steps } = sitting;
  const { chapters, chosen, go } = travel;
  const size = ({ from, to }: { from: number; to: number }): number => Math.abs(to - from);
  const jumps = steps.filter((step) => step.kind === 'jump' && size(step) >= NOTABLE_JUMP_SECONDS);
  const longest = [...jumps].sort((a, b) => size(b) - size(a)).slice(0, MAX_LISTED_JUMPS);
  const listened = timeListened(sitting);
  return (
    <div class="card sitting">
      <div class="row">
        <h3>{[...new Set([timeOfDay(start), timeOfDay(end)])].join(' – ')}</h3>
        <span class="quiet">{listened > 0 ? length(listened) : 'Not playing'}</span>
      </div>
      {listened > 0 && (
        <SittingChart {...{ sitting, jumps, chosen }} choose={(time) => go(time, positionAt(sitting, time))} />
      )}
      <ul class="list">
        <li>
          <button onClick={() => go(start, steps[0]!.from)}>
            Back to where this began, at {timeOfDay(start)} <small>{placeName(steps[0]!.from, chapters)}</small>
          </button>
        </li>
        {jumps
          .filter((jump) => longest.includes(jump))
          .map((jump) => (
            <li key={jump.start}>
              <button class="jump" onClick={() => go(jump.start, jump.from)}>
                Back to before the jump at {timeOfDay(jump.start)}{' '}
                <small>
                  It went {length(size(jump))} {jump.to > jump.from ? 'forward' : 'back'} from{' '}
                  {placeName(jump.from, chapters)}
                </small>
              </button>
            </li>
          ))}
      </ul>
    </div>
  );
}

function Day({ day, sittings, travel }: { day: number; sittings: Sitting[]; travel: Travel }): JSX.Element {
  const span = midnight(day, 1) - day;
  const own = sittings.filter(({ start }) => midnight(start) === day);
  return (
    <section class="day">
      <h2>{dayName(day)}</h2>
      <div class="hours" aria-hidden="true">
        {sittings
          .filter(({ start, end }) => end > day && start < day + span)
          .map(({ start, end }) => (
            <i key={start} style={{ left: percent(start - day, span), right: percent(day + span - end, span) }} />
          ))}
        {[6, 12, 18].map((hour) => (
          <span key={hour} style={{ left: percent(hour, 24) }}>
            {timeOfDay(new Date(day).setHours(hour))}
          </span>
        ))}
      </div>
      {own.reverse().map((sitting) => (
        <SittingCard key={sitting.start} {...{ sitting, travel }} />
      ))}
    </section>
  );
}

/** Does for a keyboard and a screen reader what a tap on the picture does. */
function TimeForm({ sittings, travel }: { sittings: Sitting[]; travel: Travel }): JSX.Element {
  const { tell } = usePlayer();
  const days = [...new Set(sittings.flatMap(({ start, end }) => [midnight(start), midnight(end)]))].reverse();
  const onSubmit = (event: Event & { currentTarget: HTMLFormElement }): void => {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    const [hours, minutes] = (form.get('time') as string).split(':').map(Number);
    const time = new Date(Number(form.get('day'))).setHours(hours!, minutes);
    // A sitting counts from the beginning of the minute in which it started.
    const begun = sittings.filter(({ start }) => start < time + 60_000);
    const sitting = begun.findLast(({ end }) => end >= time) ?? begun.sort((a, b) => a.end - b.end).at(-1);
    if (sitting) travel.go(time, positionAt(sitting, time));
    else tell({ text: 'This book’s history doesn’t reach that far back.', isError: true });
  };
  return (
    <details class="card">
      <summary>Go to an exact time</summary>
      <form onSubmit={onSubmit}>
        <div class="field">
          <label for="day">Day</label>
          <select id="day" name="day">
            {days.map((day) => (
              <option key={day} value={day}>
                {dayName(day)}
              </option>
            ))}
          </select>
        </div>
        <div class="field">
          <label for="time">Time</label>
          <input id="time" name="time" type="time" required />
        </div>
        <button class="primary">Go there</button>
      </form>
    </details>
  );
}

/** Counts the moves that play doesn't explain, such as a press on the player's own buttons. */
function useJumpCount(position: number, isPlaying: boolean): number {
  const seen = useRef({ position, count: 0 }).current;
  const moved = position - seen.position;
  if (moved < 0 || moved > (isPlaying ? 5 : 0)) seen.count++;
  seen.position = position;
  return seen.count;
}

function BookHistory(): JSX.Element {
  const { status, actions, act } = usePlayer();
  const position = status.position!;
  const jumps = useJumpCount(position, status.state === 'playing');
  const chapters = useResult<ChapterView[]>(['chapters'], [status.duration]).result ?? [];
  const { result: entries, error } = useResult<Entry[]>(['history'], [status.state, actions, jumps]);
  const [chosen, setChosen] = useState<number | null>(null);
  const [dayCount, setDayCount] = useState(DAYS_AT_A_TIME);

  // After the first tap the picture holds still. Else each jump back would join it, and move it from under the finger.
  const shown = useRef<Sitting[]>([]);
  if (chosen === null) shown.current = sittingsOf(entries ?? [], { time: Date.now(), position });
  const sittings = shown.current;
  const days = [...new Set(sittings.map(({ start }) => midnight(start)).reverse())];
  const go: Travel['go'] = (time, target) => {
    setChosen(time);
    const text = `Back at ${timeOfDay(time)}: ${placeName(target, chapters)}.`;
    void act(['navigate', timeTarget(target)], { text, canUndo: true });
  };
  const travel = { chapters, chosen, go };

  return (
    <>
      <h1>Go back</h1>
      <p>
        Fell asleep, or pressed something? Tap the last moment that was heard of <cite dir="auto">{status.title}</cite>.
      </p>
      <div class="buttons">
        <button onClick={() => void act(['undo'], { text: 'The last jump is undone.' })}>Undo the last jump</button>
        <button onClick={() => void act(['redo'], { text: 'The jump is made again.' })}>Redo</button>
      </div>
      {days.length === 0 && <Pending error={error}>{entries && 'This book hasn’t been listened to yet.'}</Pending>}
      {days.slice(0, dayCount).map((day) => (
        <Day key={day} {...{ day, sittings, travel }} />
      ))}
      {days.length > dayCount && (
        <button onClick={() => setDayCount(dayCount + DAYS_AT_A_TIME)}>Show earlier days</button>
      )}
      {days.length > 0 && <TimeForm {...{ sittings, travel }} />}
    </>
  );
}

export function HistoryView(): JSX.Element {
  return usePlayer().status.book ? <BookHistory /> : <NoBook />;
}
