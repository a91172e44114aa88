import { describe, expect, onTestFinished, test } from 'vitest';
import { cardOutputs } from '../../src/sound/cards.ts';
import { hasOwnAlsaDefault } from '../../src/sound/defaults.ts';
import { MachineOutputs } from '../../src/sound/machine.ts';
import { mixerCommands } from '../../src/sound/mixer.ts';
import type { SoundOutput } from '../../src/sound/output.ts';
import { OutputRouter } from '../../src/sound/router.ts';
import {
  type Card,
  HAT,
  LOOPBACK,
  Machine,
  PI_FIRMWARE_HDMI,
  PI_JACK,
  piHdmi,
  usbCard,
} from '../support/sound-machines.ts';
import { until } from '../support/supervisor.ts';

const PI_3 = 'Raspberry Pi 3 Model B Plus Rev 1.3';
const PI_4 = 'Raspberry Pi 4 Model B Rev 1.4';
const ZERO = 'Raspberry Pi Zero 2 W Rev 1.0';
const USB = usbCard('0d8c:0014');
const BLUETOOTH: SoundOutput = { name: 'speaker', label: 'Speaker', kind: 'bluetooth', sink: 'fakesink' };

const order = ({ root }: Machine) => cardOutputs(root).map(({ kind, name }) => `${kind} ${name}`);

describe('the order of cards', () => {
  test('on a Pi 4 it is USB, a HAT, the jack, and the HDMI port that has a screen', () => {
    const cards = [piHdmi('0'), piHdmi('1'), PI_JACK, HAT, USB];
    const pi = new Machine(PI_4, cards, { 'HDMI-A-1': false, 'HDMI-A-2': true });
    expect(order(pi)).toEqual(['usb usb-0d8c-0014', 'hat sndrpihifiberry', 'jack headphones', 'hdmi vc4hdmi1']);
    expect(cardOutputs(pi.root)[0]).toMatchObject({ label: USB.name, sink: 'alsasink device="sysdefault:CARD=4"' });
  });

  test("on a Pi 3 the firmware's HDMI card counts only where the kernel has none", () => {
    const both = new Machine(PI_3, [PI_FIRMWARE_HDMI, PI_JACK, piHdmi()], { 'HDMI-A-1': true });
    expect(order(both)).toEqual(['jack headphones', 'hdmi vc4hdmi']);
    expect(order(new Machine(PI_3, [PI_FIRMWARE_HDMI, PI_JACK]))).toEqual(['jack headphones', 'hdmi b1']);
  });

  test('a Zero 2 W has no jack, whatever its driver offers, unless someone has wired one', () => {
    expect(order(new Machine(ZERO, [PI_JACK, piHdmi()], { 'HDMI-A-1': true }))).toEqual(['hdmi vc4hdmi']);
    const zero = new Machine(ZERO, [PI_JACK, piHdmi()], { 'HDMI-A-1': false });
    expect(order(zero)).toEqual([]);
    zero.write('proc/cmdline', 'snd_bcm2835.enable_headphones=0 snd_bcm2835.enable_headphones=1 rootwait\n');
    expect(order(zero)).toEqual(['jack headphones']);
  });

  test("a PC's card is both a jack and, with a screen, HDMI; a loopback comes last", () => {
    const intel = (monitor: number): Card => ({
      id: 'PCH',
      driver: 'HDA-Intel',
      name: 'HDA Intel PCH',
      devices: { 0: ['ALC892 Analog', 'playback 1 : capture 1'], 3: ['HDMI 0', 'playback 1'] },
      files: { 'eld#2.0': `monitor_present\t\t${monitor}\neld_valid\t\t${monitor}\n` },
    });
    expect(order(new Machine(null, [LOOPBACK, intel(0)]))).toEqual(['jack pch', 'other loopback']);
    const [, hdmi] = cardOutputs(new Machine(null, [intel(1)]).root);
    expect(hdmi).toMatchObject({ name: 'pch-hdmi', kind: 'hdmi', sink: 'alsasink device="plughw:CARD=0,DEV=3"' });
  });

  test('a USB card keeps its name under another number, a twin gets its own, and a microphone is no output', () => {
    const pi = new Machine(PI_4, [usbCard('046d:0825', 'Webcam', 'capture 1')]);
    expect(order(pi)).toEqual([]);
    pi.plug(12, usbCard('0d8c:0014', 'Device_1'));
    expect(order(pi)).toEqual(['usb usb-0d8c-0014']);
    pi.plug(1, USB);
    expect(order(pi).sort()).toEqual(['usb usb-0d8c-0014', 'usb usb-0d8c-0014-2']);
  });
});

describe('what comes before the cards', () => {
  function routerOf(machine: Machine, env = {}, sink: string | null = null, changed = () => {}) {
    const router = new OutputRouter(sink, changed, new MachineOutputs(env, machine.root));
    onTestFinished(() => router.close());
    return router;
  }
  const names = (router: OutputRouter) => router.route().map(({ name }) => name);

  test("the choice, a desktop's server, Bluetooth and a default that someone has set, in that order", () => {
    const pi = new Machine(PI_4, [PI_JACK, USB]).write('etc/asound.conf', 'defaults.pcm.card 0');
    const router = routerOf(pi, { PULSE_SERVER: 'unix:/nonexistent' });
    router.add({ list: () => [BLUETOOTH], watch: () => {} });
    expect(names(router)).toEqual(['desktop', 'speaker', 'default', 'usb-0d8c-0014', 'headphones']);
    router.choose('headphones');
    expect(names(router)).toEqual(['headphones', 'desktop', 'speaker', 'default', 'usb-0d8c-0014']);
  });

  test("the config's sink is all that auto means, and what an absent choice falls back on", async () => {
    const router = routerOf(new Machine(PI_4, [PI_JACK, USB]), {}, 'fakesink');
    expect(names(router)).toEqual(['configured']);
    router.choose('headphones');
    expect(names(router)).toEqual(['headphones', 'configured']);
    expect((await router.list()).map(({ current }) => current)).toEqual([false, false, true]);
    router.choose('absent');
    expect(names(router)).toEqual(['configured']);
  });

  test('an output that took no sound comes last at the next press', () => {
    const router = routerOf(new Machine(PI_4, [PI_JACK, HAT]));
    router.noteOpened('sndrpihifiberry');
    router.noteStalled();
    expect(names(router)).toEqual(['sndrpihifiberry']);
    router.choose('auto');
    expect(names(router)).toEqual(['headphones', 'sndrpihifiberry']);
  });

  test('the first card of a machine that had none is noticed, and so is the next', async () => {
    const zero = new Machine(ZERO, []).write('dev/null', '');
    let changes = 0;
    const router = routerOf(zero, {}, null, () => changes++);
    expect(names(router)).toEqual(['default']);
    zero.plug(0, HAT);
    await until(() => changes === 1);
    zero.plug(1, USB);
    await until(() => changes === 2);
    expect(names(router)).toEqual(['usb-0d8c-0014', 'sndrpihifiberry']);
  });

  test.each([
    ['etc/asound.conf', 'pcm.!default {\n type plug\n slave.pcm "hw:1"\n}', true],
    ['home/.asoundrc', 'defaults.pcm.!card Device', true],
    ['home/.config/alsa/asoundrc', 'pcm {\n !default "mine"\n}', true],
    ['etc/alsa/conf.d/99-mine.conf', '</opt/sound.conf>', true],
    ['etc/asound.conf', '# pcm.!default null\npcm.other { type hw card 1 }\ndefaults.pcm.rate_converter "x"', false],
    [
      'etc/alsa/conf.d/60-plug-in.conf',
      'pcm.other {\n default {\n  @func refer\n  name defaults.pcm.card\n }\n}',
      false,
    ],
    ['etc/alsa/conf.d/99-pulseaudio-default.conf.example', 'pcm.!default { type pulse }', false],
  ])('%s with %j sets the default: %s', (file, text, sets) => {
    const { root } = new Machine(null, []).write(file, text);
    expect(hasOwnAlsaDefault({ HOME: `${root}/home` }, root)).toBe(sets);
  });
});

describe('the mixer', () => {
  const control = (name: string, limits: string, ...states: string[]) =>
    [
      `Simple mixer control '${name}',0`,
      '  Capabilities: pvolume pswitch',
      '  Playback channels: Front Left - Front Right',
      `  Limits: Playback ${limits}`,
      '  Mono:',
      ...states.map((state, i) => `  Front ${i ? 'Right' : 'Left'}: Playback ${state}`),
      '',
    ].join('\n');
  const [ZEROED, MUTED, LOW] = ['0 [0%] [-74.00dB] [on]', '40 [54%] [-34.00dB] [off]', '1 [1%] [-73.00dB] [on]'];

  test('what is at zero is raised, and what is muted keeps its level', () => {
    const contents = control('Master', '0 - 74', MUTED, MUTED) + control('PCM', '0 - 74', ZEROED, ZEROED);
    expect(mixerCommands(contents)).toEqual(["sset 'Master',0 playback unmute", "sset 'PCM',0 playback 80%"]);
    const pi = control('PCM', '-10239 - 400', '-10239 [0%] [-99999.99dB] [off]');
    expect(mixerCommands(pi)).toEqual(["sset 'PCM',0 playback 80% unmute"]);
  });

  test('a low level, a balance, 0 dB and a microphone are left alone', () => {
    expect(mixerCommands(control('Master', '0 - 74', LOW, LOW) + control('PCM', '0 - 74', ZEROED, LOW))).toEqual([]);
    expect(mixerCommands(control('PCM', '-10239 - 400', '0 [96%] [0.00dB] [on]'))).toEqual([]);
    expect(mixerCommands(control('Mic', '0 - 74', `${MUTED} Capture 0 [0%] [0.00dB] [on]`))).toEqual([]);
  });

  test('a loudspeaker stays muted while headphones are audible', () => {
    const speaker = control('Speaker', '0 - 74', MUTED, MUTED);
    expect(mixerCommands(speaker + control('Headphone', '0 - 74', LOW, LOW))).toEqual([]);
    expect(mixerCommands(speaker)).toEqual(["sset 'Speaker',0 playback unmute"]);
  });

  test("a speaker's only control counts whatever its name, unless that name could be read as a command", () => {
    expect(mixerCommands(control('Box 2', '0 - 74', MUTED))).toEqual(["sset 'Box 2',0 playback unmute"]);
    expect(mixerCommands(control("Box' 0 'x", '0 - 74', MUTED))).toEqual([]);
  });
});
