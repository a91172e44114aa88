/** Reads adapters, devices and their sound streams from the objects of BlueZ and BlueALSA. Pure. */
import { isBluetoothAddress } from '../actions/bluetooth-request.ts';
import type { BusObject, Target } from './bus.ts';

/** The profile of a device that plays stereo sound: an A2DP sink. */
export const AUDIO_SINK = '0000110b-0000-1000-8000-00805f9b34fb';

export interface Adapter extends Target {
  address: string;
  powered: boolean;
  pairable: boolean;
}

export interface Device extends Target {
  /** The path of the adapter that knows it. */
  adapter: string;
  address: string;
  label: string;
  isSpeaker: boolean;
  /** Paired, with a key that BlueZ keeps. */
  bonded: boolean;
  /** In dBm. Null unless the present search has heard it. */
  signal: number | null;
  /** Null unless it can be played to now. */
  stream: Stream | null;
}

/** BlueALSA's PCM for a connected speaker. Volumes run from 0 to 127. */
export interface Stream extends Target {
  /** Differs from one connection to the next. */
  id: string;
  /** As agreed with the speaker when it connected. */
  rate: number;
  channels: number;
  /** The speaker has been told that sound is coming, and not yet that it has ended. */
  running: boolean;
  /** The volume by which BlueALSA scales the samples, or null if it leaves them alone. */
  softVolume: number | null;
  /** The speaker's own volume control, if it lets us reach it. */
  amplifier: (Target & { volume: number }) | null;
}

export interface Snapshot {
  /** Null if BlueZ isn't running. */
  adapters: Adapter[] | null;
  devices: Device[];
  hasBlueAlsa: boolean;
}

const MAJOR_CLASS = { computer: 1, phone: 2, audio: 4 };
/** Headset, hands-free, loudspeaker, headphones, portable audio, car audio and hi-fi. */
const SPEAKER_MINOR_CLASSES = [1, 2, 5, 6, 7, 8, 10];

/** Judges by the class of device and the profiles, since many speakers tell only one of them before they are paired. */
export function isSpeaker(deviceClass: number, profiles: string[]): boolean {
  const [major, minor] = [(deviceClass >> 8) & 0x1f, (deviceClass >> 2) & 0x3f];
  // Many computers and phones can take sound too, but nobody is looking for those.
  if (major === MAJOR_CLASS.computer || major === MAJOR_CLASS.phone) return false;
  return profiles.includes(AUDIO_SINK) || (major === MAJOR_CLASS.audio && SPEAKER_MINOR_CLASSES.includes(minor));
}

/** A device chooses its own name, which is then shown and spoken. */
export function labelOf(name: string, address: string): string {
  // eslint-disable-next-line no-control-regex -- control characters are what is being removed.
  const words = name.replace(/[\s\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]+/g, ' ').trim();
  return [...words].slice(0, 60).join('') || address;
}

/** Takes each service's objects, or null for one that isn't running. */
export function snapshotOf(bluez: BusObject[] | null, blueAlsa: BusObject[] | null): Snapshot {
  const objects = [...(bluez ?? []), ...(blueAlsa ?? [])];
  const all = (name: string): BusObject[] => objects.filter((object) => object.interface === name);

  const streamOf = (device: string): Stream | null => {
    const own = (name: string): BusObject[] => all(name).filter(({ properties }) => properties.Device === device);
    const pcm = own('org.bluealsa.PCM1').find(
      ({ properties }) => properties.Transport === 'A2DP-source' && properties.Mode === 'sink',
    );
    if (!pcm) return null;
    const transport = own('org.bluez.MediaTransport1').find(({ properties }) => 'Volume' in properties);
    const { Sequence, Sampling, Channels, Running, SoftVolume, Volume } = pcm.properties;
    return {
      ...targetOf(pcm),
      id: `${pcm.path} ${Number(Sequence)}`,
      rate: Number(Sampling),
      channels: Number(Channels),
      running: Running === true,
      // The upper byte is the left channel, and its highest bit means muted.
      softVolume: SoftVolume === true ? (Number(Volume) >> 8) & 0x7f : null,
      amplifier: transport ? { ...targetOf(transport), volume: Number(transport.properties.Volume) } : null,
    };
  };

  const adapters = all('org.bluez.Adapter1').map((adapter): Adapter => {
    const { Address, Powered, Pairable } = adapter.properties;
    return { ...targetOf(adapter), address: String(Address), powered: Powered === true, pairable: Pairable === true };
  });
  const devices = all('org.bluez.Device1').map((device): Device => {
    const { Adapter, Address, Alias, Class, UUIDs, Bonded, Paired, RSSI } = device.properties;
    return {
      ...targetOf(device),
      adapter: String(Adapter),
      address: String(Address),
      label: labelOf(typeof Alias === 'string' ? Alias : '', String(Address)),
      isSpeaker: isSpeaker(Number(Class ?? 0), (UUIDs ?? []) as string[]),
      // An older BlueZ has no `Bonded`.
      bonded: (Bonded ?? Paired) === true,
      signal: typeof RSSI === 'number' ? RSSI : null,
      stream: streamOf(device.path),
    };
  });
  return {
    adapters: bluez && adapters,
    // The address goes into a GStreamer description.
    devices: devices.filter(({ address }) => isBluetoothAddress(address)),
    hasBlueAlsa: blueAlsa !== null,
  };
}

function targetOf({ service, path, interface: name }: BusObject): Target {
  return { service, path, interface: name };
}
