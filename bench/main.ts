// Prints a Markdown table. Run it with scripts/bench.
import { makeAudio } from './audio.ts';
import { MEASURES } from './measures.ts';
import { openRoom } from './room.ts';
import { HEADING, line } from './table.ts';

const [cache, ...asked] = process.argv.slice(2);
const unknown = asked.find((name) => !Object.hasOwn(MEASURES, name));
if (unknown) {
  console.error(`bench: there is no measure "${unknown}"; choose among ${Object.keys(MEASURES).join(', ')}`);
  process.exit(2);
}

const books = await makeAudio(cache);
await openRoom();
console.log(HEADING);
for (const [name, measure] of Object.entries(MEASURES)) {
  if (asked.length > 0 && !asked.includes(name)) continue;
  for await (const row of measure(books)) console.log(line(row));
}
process.exit(0);
