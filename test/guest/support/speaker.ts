// A Bluetooth speaker inside the guest. btvirt links three virtual controllers: the player's, the speaker's and a
// stranger's. One BlueZ serves them all, and a second BlueALSA is the speaker's A2DP sink, whose sound is recorded.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { expect } from 'vitest';
import { hear, type Stretch } from '../../support/timecode.ts';
import { eventually, type Guest } from './guest.ts';

/** btvirt numbers its controllers' addresses. */
export const PLAYER = '00:AA:01:00:00:00';
export const SPEAKER = '00:AA:01:01:00:01';
export const STRANGER = '00:AA:01:02:00:02';

const devicePath = (adapter: string, address: string) => `/org/bluez/${adapter}/dev_${address.replaceAll(':', '_')}`;
/** The player, as the speaker knows it. */
const SOURCE = devicePath('hci1', PLAYER);
/** The speaker, as the player knows it. */
const SINK = devicePath('hci0', SPEAKER);
const PCM = `${SOURCE.replace('bluez', 'bluealsa')}/a2dpsnk/source`;
const AUDIO_SOURCE = '0000110a-0000-1000-8000-00805f9b34fb';
const LOUDSPEAKER_CLASS = '0x240414';
const FRAME_BYTES = 4;

/** Asking again and again would keep the guest busy, and so slow. */
const AWAIT_STREAM = 'grep -q PCMAdded < <(timeout 10 bluealsa-cli --dbus=speaker monitor)';

const FILES = {
  '/etc/dbus-1/system.d/speaker.conf':
    '<busconfig><policy user="root"><allow send_destination="org.bluealsa.speaker"/></policy></busconfig>',
  '/etc/systemd/system/radio.service': `[Service]
    ExecStartPre=/usr/sbin/modprobe hci_vhci
    ExecStart=/usr/bin/btvirt -l3`,
  '/etc/systemd/system/speaker.service': `[Unit]
    Wants=speaker-recorder.service
    [Service]
    Type=dbus
    BusName=org.bluealsa.speaker
    ExecStart=/usr/bin/bluealsa --dbus=speaker --device=hci1 --profile=a2dp-sink --loglevel=warning`,
  '/etc/systemd/system/speaker-recorder.service': `[Service]
    ExecStart=/bin/bash -c 'while :; do bluealsa-cli --dbus=speaker open ${PCM}; ${AWAIT_STREAM}; done'
    StandardOutput=append:/share/speaker.raw
    StandardError=null`,
};

export class Speaker {
  private guest: Guest;
  /** Where in the recording the last `forget` was. */
  private from = 0;

  constructor(guest: Guest) {
    this.guest = guest;
  }

  /** Starts nothing. */
  async install(): Promise<void> {
    await build({
      entryPoints: [join(import.meta.dirname, 'speaker-agent.ts')],
      outfile: join(this.guest.share, 'speaker-agent.cjs'),
      bundle: true,
      platform: 'node',
      external: ['x11'],
    });
    await this.guest.run('mkdir -p /etc/dbus-1/system.d /etc/systemd/system/bluealsa.service.d');
    for (const [path, text] of Object.entries(FILES)) await this.guest.write(path, text);
    await this.guest.run('systemctl reload dbus');
    await this.confineBlueAlsa();
  }

  /** Keeps the machine's own BlueALSA to the player's controller. Its other options stay as they are set now. */
  async confineBlueAlsa(): Promise<void> {
    await this.guest.run(`file=/etc/systemd/system/bluealsa.service.d/zz-speaker.conf
      rm -f $file
      command=$(systemctl cat bluealsa 2>/dev/null | grep ^ExecStart= | tail -n 1)
      printf '%s\\n' [Service] ExecStart= "$command --device=hci0" >$file
      systemctl daemon-reload; sync`);
  }

  /** Plugs the controllers in, which starts BlueZ and BlueALSA as on any machine. The speaker is then on. */
  async startRadio(): Promise<void> {
    await this.guest.run('systemctl start radio');
    await this.waitForAdapters();
    await this.guest.run('systemctl start speaker');
  }

  async waitForAdapters(): Promise<void> {
    const powered = (adapter: string) =>
      `busctl get-property org.bluez /org/bluez/${adapter} org.bluez.Adapter1 Powered`;
    const check = `systemctl is-active bluealsa; ${['hci0', 'hci1', 'hci2'].map(powered).join('; ')}`;
    await eventually(async () => expect(await this.guest.run(check)).toBe('active\nb true\nb true\nb true'));
  }

  /** The speaker can be found and paired with while `work` runs. */
  async inPairingMode<T>(name: string, work: () => Promise<T>): Promise<T> {
    // Unlike a real speaker, BlueZ won't pair again with a device whose key it has. This fails if it has none.
    await this.guest.attempt(`busctl call org.bluez /org/bluez/hci1 org.bluez.Adapter1 RemoveDevice o ${SOURCE}`);
    await this.guest.run(`rm -f /run/speaker-agent
      systemd-run --quiet --unit=speaker-agent -p StandardOutput=file:/run/speaker-agent node /share/speaker-agent.cjs
      ${adapterSet('Alias', 's', `'${name}'`)}; ${adapterSet('Discoverable', 'b', 'true')}
      hciconfig hci1 class ${LOUDSPEAKER_CLASS}`);
    await eventually(() => this.guest.run('grep ready /run/speaker-agent'));
    try {
      return await work();
    } finally {
      await this.guest.run(`systemctl stop speaker-agent; ${adapterSet('Discoverable', 'b', 'false')}`);
      // It fails if no pairing was made.
      await this.guest.attempt(`busctl set-property org.bluez ${SOURCE} org.bluez.Device1 Trusted b true`);
    }
  }

  async power(on: boolean): Promise<void> {
    await this.guest.run(adapterSet('Powered', 'b', String(on)));
  }

  /** As many speakers do when they are switched on. */
  async callPlayer(): Promise<void> {
    await this.guest.run(`busctl call org.bluez ${SOURCE} org.bluez.Device1 ConnectProfile s ${AUDIO_SOURCE}`);
  }

  async press(button: 'Play' | 'Pause' | 'Next' | 'Previous'): Promise<void> {
    await this.guest.run(`busctl call org.bluez ${SOURCE} org.bluez.MediaControl1 ${button}`);
  }

  /** What the player has told the speaker: `playing`, `paused` or `stopped`. */
  async playerStatus(): Promise<string> {
    const player = await this.guest.run(`busctl tree --list org.bluez | grep -m 1 ^${SOURCE}/player`);
    return (await this.property('org.bluez', player, 'org.bluez.MediaPlayer1', 'Status')) as string;
  }

  /** Its own volume, from 0 to 127. */
  async volume(): Promise<number> {
    return Number(await this.pcmProperty('Volume')) & 0x7f;
  }

  /**
   * Goes over the link, so that both ends remember it. BlueZ at the speaker's end doesn't remember a volume that was set
   * there, and on the next connection the two ends would swap their volumes, as no real speaker does.
   */
  async setVolume(volume: number): Promise<void> {
    const transport = await this.guest.run(`busctl tree --list org.bluez | grep -m 1 '^${SINK}/.*/fd'`);
    await this.guest.run(`busctl set-property org.bluez ${transport} org.bluez.MediaTransport1 Volume q ${volume}`);
    await eventually(async () => expect(await this.volume()).toBe(volume));
  }

  /** Waits until the stream has ended, when a real speaker would mute itself, and forgets what was heard before. */
  async fallsSilent(): Promise<void> {
    await eventually(async () => expect(await this.pcmProperty('Running')).toBe(false));
    this.from = this.recording().length;
  }

  async rate(): Promise<number> {
    return Number(await this.pcmProperty('Sampling'));
  }

  /** The left channel since `fallsSilent`. The recording grows only while a stream runs. */
  samples(): Int16Array {
    const bytes = this.recording().subarray(this.from);
    return Int16Array.from({ length: bytes.length / FRAME_BYTES }, (_, frame) =>
      bytes.readInt16LE(frame * FRAME_BYTES),
    );
  }

  stretches(rate: number): Stretch[] {
    return hear(this.samples(), rate);
  }

  /** Waits for an unbroken second of a book, and gives the first stretch heard. */
  async hears(): Promise<Stretch> {
    const rate = await this.rate();
    return eventually(() => {
      const stretches = this.stretches(rate);
      expect(stretches.some(({ heardFrom, heardTo }) => heardTo - heardFrom >= 1)).toBe(true);
      return stretches[0]!;
    });
  }

  private recording(): Buffer {
    const path = join(this.guest.share, 'speaker.raw');
    const bytes = existsSync(path) ? readFileSync(path) : Buffer.alloc(0);
    return bytes.subarray(0, bytes.length - (bytes.length % FRAME_BYTES));
  }

  private pcmProperty(name: string): Promise<unknown> {
    return this.property('org.bluealsa.speaker', PCM, 'org.bluealsa.PCM1', name);
  }

  private async property(...where: string[]): Promise<unknown> {
    return JSON.parse(await this.guest.run(`busctl --json=short get-property ${where.join(' ')}`)).data;
  }
}

const adapterSet = (...words: string[]) =>
  `busctl set-property org.bluez /org/bluez/hci1 org.bluez.Adapter1 ${words.join(' ')}`;
