import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { bluetoothRequest } from '../../src/actions/bluetooth-request.ts';
import { agentFor } from '../../src/bluetooth/agent.ts';
import { AUDIO_SINK, isSpeaker, labelOf, type Stream } from '../../src/bluetooth/devices.ts';
import { KnownSpeakers } from '../../src/bluetooth/known-speakers.ts';
import { startBluetooth } from '../../src/bluetooth/service.ts';
import { StartingVolume } from '../../src/bluetooth/volume.ts';

const ADDRESS = '00:1A:7D:DA:71:13';
const KITCHEN = { address: ADDRESS, adapter: 'B8:27:EB:00:00:01', label: 'Kitchen  speaker' };
const BEDSIDE = { ...KITCHEN, address: '00:1A:7D:DA:71:14', label: 'Bedside' };

function stateFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'lytte-bluetooth-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

describe('the action', () => {
  test.each([
    [[], { kind: 'list' }],
    [['scan'], { kind: 'scan' }],
    [['pair', ADDRESS.toLowerCase()], { kind: 'pair', address: ADDRESS }],
    [['forget', ADDRESS], { kind: 'forget', address: ADDRESS }],
  ])('reads %j', (words, request) => expect(bluetoothRequest(words)).toEqual({ request }));

  test.each(['pair', 'scan now', 'pair Kitchen', `pair ${ADDRESS}:00`, `forget ${ADDRESS} ${ADDRESS}`, ADDRESS])(
    'takes "%s" as wrong usage',
    (line) => expect(bluetoothRequest(line.split(' '))).toBeNull(),
  );

  test('takes nothing that has been added to an address', () => {
    const extra = fc.string({ minLength: 1 }).filter((text) => text.trim() !== '');
    fc.assert(
      fc.property(extra, (text) => bluetoothRequest(['pair', ADDRESS + text]) === null),
      { seed: 1 },
    );
  });
});

describe('a device', () => {
  test.each([
    ['a loudspeaker', 0x240414, [], true],
    ['headphones', 0x240418, [], true],
    ['a headset', 0x240404, [], true],
    ['one with no class that takes sound', 0, [AUDIO_SINK], true],
    ['a microphone', 0x200410, [], false],
    ['a television', 0x0c043c, [], false],
    ['a laptop that takes sound', 0x6c010c, [AUDIO_SINK], false],
    ['a phone', 0x5a020c, [], false],
    ['a keyboard', 0x002540, [], false],
  ])('is judged rightly if it is %s', (_, deviceClass, profiles, wanted) => {
    expect(isSpeaker(deviceClass, profiles)).toBe(wanted);
  });

  test('has a label of one short line, whatever it calls itself', () => {
    expect(labelOf(' Boom\n\u001b[2J\u202ebox ', ADDRESS)).toBe('Boom [2J box');
    expect(labelOf('🔊'.repeat(62), ADDRESS)).toBe('🔊'.repeat(60));
    expect(labelOf('\0', ADDRESS)).toBe(ADDRESS);
  });
});

describe('the pairing agent', () => {
  const agent = agentFor('/chosen');

  test.each(['RequestConfirmation', 'RequestAuthorization', 'RequestPinCode', 'AuthorizeService'])(
    'agrees to %s for the chosen device alone',
    (member) => {
      expect(agent(member, ['/chosen', AUDIO_SINK])).not.toBeNull();
      expect(agent(member, ['/stranger', AUDIO_SINK])).toBeNull();
    },
  );

  test("doesn't let the device in as a keyboard", () => {
    expect(agent('AuthorizeService', ['/chosen', AUDIO_SINK.replace('110b', '1124')])).toBeNull();
  });
});

describe('the starting volume', () => {
  function setUp() {
    const clock = { now: 0 };
    const volume = new StartingVolume(() => clock.now);
    const target = (path: string) => ({ service: '', path, interface: '' });
    /** What is set for a stream with this volume of BlueALSA's, and this of the speaker's own. */
    const settings = async (softVolume: number | null, own: number | null, id = 'first') => {
      const amplifier = own === null ? null : { ...target('speaker'), volume: own };
      const stream: Stream = { ...target('pcm'), id, rate: 44100, channels: 2, running: false, softVolume, amplifier };
      const made: string[] = [];
      const set = async ({ path }: { path: string }, name: string, _: string, value: unknown) =>
        void made.push(`${path} ${name} ${value}`);
      await volume.apply({ set }, ADDRESS, stream);
      return made;
    };
    return { clock, volume, settings };
  }
  const SCALED_TO_HALF = `pcm Volume ${0x4040}`;

  test('is scaled down until the speaker has turned itself down', async () => {
    const { settings } = setUp();
    expect(await settings(127, null)).toEqual([SCALED_TO_HALF]);
    expect(await settings(64, 127)).toEqual(['speaker Volume 64']);
    expect(await settings(64, 64)).toEqual(['pcm SoftVolume false']);
    expect(await settings(null, 64)).toEqual([]);
  });

  test('is at most half for a new speaker, and afterwards what the listener left it at', async () => {
    const { volume, settings } = setUp();
    volume.expectNew(ADDRESS);
    await settings(127, null);
    expect(await settings(64, 100)).toEqual(['speaker Volume 64']);
    expect(await settings(null, 100, 'second')).toEqual([]);
  });

  test("follows the speaker's late report, but lets the listener turn it all the way up", async () => {
    const { clock, settings } = setUp();
    expect(await settings(null, 50)).toEqual([]);
    clock.now = 1;
    expect(await settings(null, 127)).toEqual(['pcm SoftVolume true', SCALED_TO_HALF, 'speaker Volume 64']);
    clock.now = 60;
    expect(await settings(null, 127)).toEqual([]);
  });
});

describe('the known speakers', () => {
  const loaded = (folder: string) => {
    const known = new KnownSpeakers(folder);
    known.load((message) => expect.fail(message));
    return known;
  };

  test('have a file exactly while there is one, with the latest first', async () => {
    const folder = stateFolder();
    const known = loaded(folder);
    for (const speaker of [KITCHEN, BEDSIDE, KITCHEN]) await known.add(speaker);
    expect(loaded(folder).all()).toEqual([KITCHEN, BEDSIDE]);
    await known.remove(KITCHEN.address);
    expect(readdirSync(folder)).toEqual(['bluetooth-speakers']);
    await known.remove(BEDSIDE.address);
    expect(readdirSync(folder)).toEqual([]);
  });

  test('outlive a damaged line', () => {
    const folder = stateFolder();
    writeFileSync(join(folder, 'bluetooth-speakers'), `\0\0 x\n${Object.values(BEDSIDE).join(' ')}\n00:1A`);
    expect(loaded(folder).all()).toEqual([BEDSIDE]);
  });

  test("stay as they were if the list can't be saved", async () => {
    const folder = stateFolder();
    const known = loaded(folder);
    await known.add(KITCHEN);
    mkdirSync(join(folder, 'bluetooth-speakers.new'));
    await expect(known.add(BEDSIDE)).rejects.toThrow();
    expect([known.all(), loaded(folder).all()]).toEqual([[KITCHEN], [KITCHEN]]);
  });
});

test('with no D-Bus, speakers are listed and can be forgotten, and a search says what is wrong', async () => {
  const folder = stateFolder();
  await new KnownSpeakers(folder).add(KITCHEN);
  vi.stubEnv('DBUS_SYSTEM_BUS_ADDRESS', `unix:path=${folder}/no-bus`);
  const warn = vi.fn();
  const bluetooth = startBluetooth({ stateFolder: folder, warn });
  onTestFinished(() => {
    bluetooth.stop();
    vi.unstubAllEnvs();
  });
  expect(await bluetooth.perform({ kind: 'list' })).toEqual([
    { address: ADDRESS, label: KITCHEN.label, connected: false },
  ]);
  await expect(bluetooth.perform({ kind: 'scan' })).rejects.toMatchObject({
    code: 'no_bluetooth',
    message: expect.stringMatching(/D-Bus.*ENOENT/),
  });
  expect(await bluetooth.perform({ kind: 'forget', address: ADDRESS })).toEqual([]);
  expect(bluetooth.list()).toEqual([]);
  expect(warn).not.toHaveBeenCalled();
});
