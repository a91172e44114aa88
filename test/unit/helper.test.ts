import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { helperRequest } from '../../src/actions/helper-request.ts';
import { PairingCode } from '../../src/helper/pairing-code.ts';
import { helperService } from '../../src/helper/service.ts';
import { scratchFolder } from '../support/supervisor.ts';

function service(folder = scratchFolder(), enabled = true, url: string | null = null) {
  const { perform } = helperService({ enabled, url }, folder);
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  const ask = (...words: string[]): Promise<any> => perform(helperRequest(words)!.request);
  const pair = async (label: string): Promise<string> => (await ask('pair', (await ask()).code, label)).token;
  return { folder, ask, pair };
}

test('wrong usage is no request', () => {
  const wrong = ['pair', 'revoke', 'revoke a b', 'phones all', 'code', 'serving ftp://a 1', 'serving http://a 0'];
  expect(wrong.filter((line) => helperRequest(line.split(' ')))).toEqual([]);
});

test('a code works once, for five minutes, and five wrong guesses end it', () => {
  let now = 0;
  const codes = new PairingCode(() => now);
  expect(codes.redeem('')).toBe(false);
  const afterwards = (milliseconds: number, wrongGuesses: number): boolean => {
    const code = codes.issue();
    expect(code).toMatch(/^\d{6}$/);
    now += milliseconds;
    for (let guess = 0; guess < wrongGuesses; guess++) expect(codes.redeem('wrong')).toBe(false);
    const worked = codes.redeem(`${code.slice(0, 3)} ${code.slice(3)}`);
    expect(codes.redeem(code)).toBe(false);
    return worked;
  };
  expect([afterwards(299_999, 4), afterwards(300_000, 0), afterwards(0, 5)]).toEqual([true, false, false]);
});

test('phones outlive a restart, are stored without their tokens, and can be revoked', async () => {
  const { folder, pair } = service();
  const [first, second] = [await pair('Ada'), await pair('Bo')];
  const file = join(folder, 'phones.json');
  expect(readFileSync(file, 'utf8')).not.toContain(first);
  expect(statSync(file).mode & 0o077).toBe(0);

  const { ask } = service(folder);
  const [ada, bo] = await ask('phones');
  expect(ada).toEqual({ id: (await ask('check', first)).id, label: 'Ada', paired: expect.any(String) });
  expect(await ask('revoke', ada.id)).toEqual([bo]);
  expect([await ask('check', first), await ask('check', second)]).toEqual([{ id: null }, { id: bo.id }]);
  await expect(ask('revoke', ada.id)).rejects.toMatchObject({ code: 'no_such_entry' });
  await ask('revoke', 'all');
  expect(await ask('check', second)).toEqual({ id: null });
});

test('a damaged list lets nobody in, and one that cannot be written gives no token', async () => {
  const { folder, ask, pair } = service();
  const token = await pair('Ada');
  writeFileSync(join(folder, 'phones.json'), '[{"id":');
  expect(await ask('check', token)).toEqual({ id: null });
  mkdirSync(join(folder, 'phones.json.new'));
  await expect(pair('Bo')).rejects.toMatchObject({ code: 'store_unwritable' });
});

test('the page is on by the config, or while a web process runs', async () => {
  expect((await service().ask()).url).toMatch(/^http:\/\/[^.]+\.local$/);
  expect((await service(undefined, true, 'http://attic:81').ask()).url).toBe('http://attic:81');

  const { folder, ask } = service(undefined, false);
  for (const words of [[], ['pair', '1'], ['check', 'a']]) {
    await expect(ask(...words)).rejects.toMatchObject({ code: 'helper_off' });
  }
  const web = spawn('cat');
  await ask('serving', 'http://127.0.0.1:9', String(web.pid));
  expect((await service(folder, false).ask()).url).toBe('http://127.0.0.1:9');
  web.kill();
  await once(web, 'close');
  await expect(ask()).rejects.toMatchObject({ code: 'helper_off' });
});
