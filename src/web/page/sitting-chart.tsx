/** The picture of one sitting: the time of day runs to the right, and the place in the book upward. */
import type { JSX } from 'preact';
import { percent, timeOfDay } from './format.ts';
import type { Sitting, Step } from './sittings.ts';

const TICK_MINUTES = [1, 2, 5, 10, 15, 30, 60, 120, 240, 480];
const MAX_TICKS = 4;

/** Round times of day within the sitting, but not so near an edge that their labels would be cut. */
function ticksOf({ start, end }: Sitting): number[] {
  const step = (TICK_MINUTES.find((minutes) => (end - start) / (minutes * 60_000) <= MAX_TICKS) ?? 1440) * 60_000;
  const zone = new Date(start).getTimezoneOffset() * 60_000;
  const first = Math.ceil((start - zone) / step) * step + zone;
  const margin = (end - start) / 10;
  return Array.from({ length: MAX_TICKS + 1 }, (_, index) => first + index * step).filter(
    (time) => time > start + margin && time < end - margin,
  );
}

/** It is hidden from screen readers: the buttons and the form beside it reach the same moments. */
export function SittingChart(props: {
  sitting: Sitting;
  /** The jumps to point out. */
  jumps: Step[];
  /** The moment that was last tapped, in any sitting. */
  chosen: number | null;
  choose: (time: number) => void;
}): JSX.Element {
  const { sitting, jumps, chosen, choose } = props;
  const { start, end, steps } = sitting;
  const positions = steps.flatMap(({ from, to }) => [from, to]);
  const [lowest, highest] = [Math.min(...positions), Math.max(...positions)];
  const x = (time: number): number => (100 * (time - start)) / (end - start);
  const y = (position: number): number => 84 - (72 * (position - lowest)) / (highest - lowest || 1);
  const left = (time: number): { left: string } => ({ left: percent(time - start, end - start) });
  const line = (step: Step): string => `M${x(step.start)} ${y(step.from)}L${x(step.end)} ${y(step.to)}`;
  const plays = steps.filter(({ kind }) => kind === 'play');

  const onClick = ({ currentTarget, clientX }: { currentTarget: HTMLElement; clientX: number }): void => {
    const box = currentTarget.getBoundingClientRect();
    choose(start + ((end - start) * (clientX - box.left)) / box.width);
  };
  return (
    <div class="chart" aria-hidden="true" onClick={onClick}>
      <svg viewBox="0 0 100 100" preserveAspectRatio="none">
        <path class="area" d={plays.map((step) => `${line(step)}V100H${x(step.start)}z`).join('')} />
        <path
          class="grid"
          d={ticksOf(sitting)
            .map((time) => `M${x(time)} 0V100`)
            .join('')}
        />
        <path class="played" d={plays.map(line).join('')} />
        <path class="jumped" d={jumps.map(line).join('')} />
        {chosen !== null && chosen >= start && chosen <= end && <path class="chosen" d={`M${x(chosen)} 0V100`} />}
      </svg>
      {ticksOf(sitting).map((time) => (
        <span key={time} style={left(time)}>
          {timeOfDay(time)}
        </span>
      ))}
    </div>
  );
}
