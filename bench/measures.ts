// Each measure yields rows of the table.
import { createHash } from 'node:crypto';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { packageRoot } from '../src/package-root.ts';
import { type Books, LATE_IN_LONG_BOOK } from './audio.ts';
import { forgetBooks, lytte, LYTTE_SOCKET, NODE, type Player, type Running } from './players.ts';
import { timed, usage } from './processes.ts';
import { jump, newBooks } from './new-sound.ts';
import { env, listenTo, openStreams, timeToSound } from './room.ts';
import type { Row } from './table.ts';
import { medians, memoryOf, ofEach, playing, startToSound } from './trials.ts';

const SEEK_TARGETS = [6543.21, 1234.56, 7100.07, 333.33, 4000.42, 2718.28];

async function rateOf(count: () => number, seconds: number) {
  const before = count();
  await delay(seconds * 1000);
  return (count() - before) / seconds;
}

async function* start({ book }: Books): AsyncGenerator<Row> {
  await memoryOf(lytte, book, 200);
  const cold = await ofEach(9, (player) => startToSound(player, book));
  const running = await lytte();
  const loadAndPlay = () => running.send('unload').then(() => timeToSound(() => running.send(`load ${book}; play`)));
  const warm = await medians(9, { lytte: loadAndPlay });
  await running.end();
  yield {
    measure: 'known book, `load; play` to sound',
    unit: 'ms',
    ...warm,
    against: ["mpv's start", cold.mpv],
  };
  yield { measure: 'process start to sound, known book', unit: 'ms', ...cold };
}

/** Books of 20 files that were never on a stick. Every tenth opens with the real book's first file, as with a jingle. */
function inventedBooks(first: number, count: number, jingle: string) {
  return Array.from({ length: count }, (_, i) => {
    const names = Array.from({ length: 20 }, (_, file) => `${first + i}-${file}`);
    const digests = names.map((name) => createHash('sha256').update(name).digest('hex').slice(0, 32));
    return {
      title: `Book ${first + i}`,
      fingerprints: i % 10 === 0 ? digests.with(0, jingle) : digests,
      files: names.map((name, file) => ({
        name,
        seconds: file === 0 ? 300 : 1800,
        landmarks: [digests[file].slice(0, 11)],
      })),
      ...{ place: { clip: 3, resource: 3, offset: 10 }, volume: 50, speed: 1, finished: false, played_at: first + i },
      ...{ marks: [], history: [] },
    };
  });
}

async function* store({ book }: Books): AsyncGenerator<Row> {
  forgetBooks();
  await memoryOf(lytte, book, 200);
  const running = await lytte();
  const loadAndPlay = () => running.send('unload').then(() => timeToSound(() => running.send(`load ${book}; play`)));
  const alone = await medians(9, { lytte: loadAndPlay });
  const [jingle] = JSON.parse(await running.send('unload; export')).result.books[0].fingerprints;
  for (let first = 0; first < 5000; first += 250) {
    await running.send(
      `import ${JSON.stringify(JSON.stringify({ lytte_export: 1, books: inventedBooks(first, 250, jingle) }))}`,
    );
  }
  const among = await medians(9, { lytte: loadAndPlay });
  await running.end();
  forgetBooks();
  yield {
    measure: '`load; play` with 5,000 books in the store',
    unit: 'ms',
    ...among,
    against: ['with one', alone.lytte],
  };
}

async function* menu({ book }: Books): AsyncGenerator<Row> {
  const running = await lytte(undefined, undefined, { voice: true });
  await running.send(`load ${book}; menu`);
  const next = await medians(9, { lytte: () => timeToSound(() => running.send('menu next')) });
  await running.end();
  yield { measure: 'a press in the menu, until the next entry is heard', unit: 'ms', ...next };
}

async function* seek({ xing, bare }: Books): AsyncGenerator<Row> {
  const worstMiss = (path: string) => (player: Player) =>
    playing(player, path, 0, async (running) => {
      let worst = 0;
      for (const target of SEEK_TARGETS) {
        const stretches = await listenTo(() => running.seek(target), 2);
        worst = Math.max(worst, Math.abs((stretches.at(-1)?.bookFrom ?? NaN) - target) * 1000);
      }
      return worst;
    });
  forgetBooks();
  yield {
    measure: 'worst seek miss, 2 h VBR MP3',
    unit: 'ms',
    ...(await ofEach(1, worstMiss(xing))),
  };
  forgetBooks();
  yield {
    measure: 'the same with no Xing header',
    unit: 'ms',
    ...(await ofEach(1, worstMiss(bare))),
  };
  const duration = await playing(lytte, bare, 0, async ({ send }) => JSON.parse(await send('status')).status.duration);
  yield { measure: "error in that file's duration", unit: 'ms', lytte: Math.abs(duration - 7200) * 1000 };
}

async function* joins({ joinsMp3, joinsAac }: Books): AsyncGenerator<Row> {
  const added = (path: string) => async (player: Player) => {
    let running!: Running;
    const stretches = await listenTo(async () => (running = await player(path, 0)), 10.5);
    await running.end();
    const [first, last] = [stretches[0], stretches.at(-1)!];
    return (last.heardTo - first.heardFrom - (last.bookTo - first.bookFrom)) * 1000;
  };
  // The recording can't show less than 10 ms.
  for (const [format, path] of [
    ['MP3', joinsMp3],
    ['AAC', joinsAac],
  ]) {
    yield {
      measure: `silence added over three joins, ${format}`,
      unit: 'ms',
      ...(await ofEach(1, added(path))),
    };
  }
}

async function* bytes({ xing, joinsMp3 }: Books): AsyncGenerator<Row> {
  await memoryOf(lytte, xing, 7100);
  await startToSound(lytte, joinsMp3, 0);
  const read = (player: Player, path: string, at: number) =>
    playing(player, path, at, ({ pid }) => usage.bytesRead(pid));
  const extra = await ofEach(
    1,
    async (player) => ((await read(player, xing, 7100)) - (await read(player, joinsMp3, 0))) / 1e6,
  );
  yield { measure: 'bytes read to resume near the end of that file', unit: 'MB', ...extra };
}

async function* long(books: Books): AsyncGenerator<Row> {
  const first = await medians(3, { lytte: () => (forgetBooks(), startToSound(lytte, books.long, LATE_IN_LONG_BOOK)) });
  const known = await ofEach(3, (player) => startToSound(player, books.long, LATE_IN_LONG_BOOK));
  yield { measure: '45 h M4B: start to sound at 44 h', unit: 'ms', ...known };
  yield {
    measure: 'the same, never seen before',
    unit: 'ms',
    ...first,
    against: ['mpv', known.mpv],
  };
  const memory = await ofEach(1, (player) => memoryOf(player, books.long, LATE_IN_LONG_BOOK));
  yield { measure: '45 h M4B: memory', unit: 'MB', ...memory };
}

async function* memory({ book, xing }: Books): AsyncGenerator<Row> {
  forgetBooks();
  const first = await memoryOf(lytte, xing);
  const known = await ofEach(3, (player) => memoryOf(player, xing));
  yield { measure: 'memory playing an MP3', unit: 'MB', ...known };
  const unshared = await ofEach(1, (player) => memoryOf(player, xing, undefined, usage.anonymousMegabytes));
  yield { measure: 'of that, what no file backs', unit: 'MB', ...unshared };
  yield { measure: 'the whole, after first reading the file', unit: 'MB', lytte: first, against: ['mpv', known.mpv] };
  const [once, twice] = await playing(lytte, book, 0, async (running) => {
    const churn = async () => {
      for (let load = 0; load < 200; load++) {
        await running.send(`load ${load % 2 ? book : xing}; play`);
        for (let jump = 0; jump < 10; jump++) await running.seek((load * 37 + jump * 101) % 1100);
      }
      await delay(30_000);
      return usage.megabytes(running.pid);
    };
    return [await churn(), await churn()];
  });
  yield {
    measure: 'the same after 200 loads and 2,000 seeks',
    unit: 'MB',
    lytte: once,
    against: ['mpv', known.mpv],
  };
  yield {
    measure: 'and after as many again',
    unit: 'MB',
    lytte: twice,
    against: ['before', once],
  };
}

async function* cpu({ book }: Books): AsyncGenerator<Row> {
  const share = (player: Player, line?: string) =>
    playing(player, book, 0, async ({ pid, send }) => {
      if (line) await send(line);
      await delay(line ? 5000 : 15_000);
      return 100 * (await rateOf(() => usage.cpuSeconds(pid), 30));
    });
  const plain = await ofEach(1, share);
  yield { measure: 'CPU playing', unit: '%', ...plain };
  const shaped = await share(lytte, 'set levelling on; set skip_silence on; set tone 3');
  forgetBooks();
  yield {
    measure: 'the same with levelling, skip_silence and tone',
    unit: '%',
    lytte: shaped,
    against: ['mpv', plain.mpv],
  };
}

async function* idle({ book }: Books): AsyncGenerator<Row> {
  const wakeUps = ({ pid }: Running) => delay(30_000).then(() => rateOf(() => usage.wakeUps(pid), 30));
  const streams = new Map<Player, number>();
  const paused = (player: Player) =>
    playing(player, book, 0, async (running) => {
      await running.pause();
      return wakeUps(running).finally(async () => streams.set(player, await openStreams()));
    });
  yield { measure: 'wake-ups when long paused', unit: '/s', ...(await ofEach(1, paused)) };
  const held = await ofEach(1, async (player) => streams.get(player)!);
  yield { measure: 'sound streams held then', unit: '', ...held };
  const empty = await lytte();
  yield { measure: 'wake-ups when empty', unit: '/s', lytte: await wakeUps(empty) };
  await empty.end();
}

async function* ctl({ book }: Books): AsyncGenerator<Row> {
  const running = await lytte();
  await running.send(`load ${book}`);
  const { node, ...own } = await medians(41, {
    node: () => timed([NODE, '-e', '0'], env),
    lytte: () => timed([NODE, join(packageRoot, 'dist/lytte-ctl.cjs'), '--socket', LYTTE_SOCKET, 'status'], env),
  });
  await running.end();
  yield { measure: '`lytte-ctl status`', unit: 'ms', ...own, against: ['`node -e 0`', node] };
}

async function* scan({ hundred, thousand }: Books): AsyncGenerator<Row> {
  const firstLoad = async (path: string) => {
    forgetBooks();
    const running = await lytte();
    await running.send('status');
    const began = performance.now();
    await running.send(`load ${path}`);
    const took = performance.now() - began;
    return running.end().then(() => took);
  };
  const { few, peer, ...own } = await medians(3, {
    few: () => firstLoad(hundred),
    lytte: () => firstLoad(thousand),
    peer: () => timed(['gst-discoverer-1.0', ...readdirSync(thousand).map((name) => join(thousand, name))], env),
  });
  yield {
    measure: 'first load of 1,000 MP3 files',
    unit: 'ms',
    ...own,
    against: ['`gst-discoverer-1.0`', peer],
  };
  yield { measure: 'the same', unit: 'ms', ...own, against: ['100 files', few] };
}

export const MEASURES = {
  start,
  new: newBooks,
  jump,
  store,
  menu,
  seek,
  joins,
  bytes,
  long,
  memory,
  cpu,
  idle,
  ctl,
  scan,
};
