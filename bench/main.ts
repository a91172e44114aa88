// Prints a Markdown table. Run it with scripts/bench.
import { makeAudio } from './audio.ts';
import { MEASURES, type Row } from './measures.ts';
import { openRoom } from './room.ts';

const [cache, ...asked] = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(MEASURES, name));
if (unknown) {
  console.error(`bench: there is no measure "${unknown}"; choose among ${Object.keys(MEASURES).join(', ')}`);
  process.exit(2);
}

function line({ measure, unit, lytte, mpd, mpv, against, goal }: Row) {
  const shown = (value?: number) =>
    value === undefined
      ? ''
      : Number.isNaN(value)
        ? 'not heard'
        : `${+value.toFixed(Math.abs(value) < 10 ? 2 : 0)} ${unit}`;
  const ratio = lytte / (against?.[1] ?? mpv ?? NaN);
  const byRatio = goal && 'ratio' in goal;
  const compared = byRatio ? `${ratio.toFixed(2)}× ${against ? `${against[0]} (${shown(against[1])})` : 'mpv'}` : '';
  const isMet = goal && (byRatio ? ratio <= goal.ratio : Math.abs(lytte) <= goal.most);
  const verdict = goal ? `${byRatio ? `${goal.ratio}×` : shown(goal.most)}: ${isMet ? 'met' : '**missed**'}` : '';
  return `| ${[measure, shown(mpd), shown(mpv), shown(lytte), compared, verdict].join(' | ')} |`;
}

const books = await makeAudio(cache);
await openRoom();
console.log('| Measure | MPD | mpv | lytte | Ratio | Goal |\n|---|---|---|---|---|---|');
for (const [name, measure] of Object.entries(MEASURES)) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  for await (const row of measure(books)) console.log(line(row));
}
process.exit(0);
