import { existsSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Client } from '../../src/control/client.ts';
import { makeBook } from '../support/books.ts';
import { expectNear, Home, type Supervisor, until } from '../support/supervisor.ts';

const childrenOf = ({ process: { pid } }: Supervisor) =>
  readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').split(' ').filter(Boolean).map(Number);

function openFiles({ process: { pid } }: Supervisor) {
  const target = (fd: string) => {
    try {
      return readlinkSync(`/proc/${pid}/fd/${fd}`);
    } catch {
      return '';
    }
  };
  return readdirSync(`/proc/${pid}/fd`).map(target);
}

test('a manifest that takes long to parse is handed to a process, and the supervisor answers while that is stuck', async () => {
  const home = new Home();
  const book = await makeBook(join(home.folder, 'book'), [['1.mp3', 5]]);
  // Small enough to be read inline, and far too slow to be parsed in one turn.
  const readingOrder = Array.from({ length: 90_000 }, () => '"1.mp3#t=0,0.5"').join();
  const context = '["https://schema.org", "https://www.w3.org/ns/pub-context"]';
  writeFileSync(join(book, 'audiobook.json'), `// slow\n{"@context": ${context}, "readingOrder": [${readingOrder}]}`);
  const lytte = await home.start();
  const loading = (await Client.connect(home.socket)).run('load', book);
  const isReader = (pid: number) =>
    existsSync(`/proc/${pid}`) && readFileSync(`/proc/${pid}/cmdline`).includes('reader');
  const reader = await until(() => childrenOf(lytte).find(isReader));
  process.kill(reader, 'SIGSTOP');
  expect(await lytte.send('lock')).toMatchObject({ state: 'loading', locked: true });
  process.kill(reader, 'SIGCONT');
  expectNear((await loading).status.duration, 45_000, 1);
  await until(() => !openFiles(lytte).some((path) => path.startsWith(book)));
});
