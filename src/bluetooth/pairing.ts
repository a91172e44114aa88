/** Searching for speakers, and pairing with one. Nothing here makes the adapter discoverable. */
import { setTimeout as sleep } from 'node:timers/promises';
import { Variant } from '@particle/dbus-next';
import { LytteError, messageOf } from '../errors.ts';
import { agentFor } from './agent.ts';
import { errorName } from './bus.ts';
import { type Adapter, AUDIO_SINK, type Device } from './devices.ts';
import type { Monitor } from './monitor.ts';

/** One whole inquiry takes 10.24 s, and some devices are asked for their names after it. */
const SEARCH_SECONDS = 12;
const STREAM_SECONDS = 10;
const AGENT_MANAGER = { service: 'org.bluez', path: '/org/bluez', interface: 'org.bluez.AgentManager1' };
const AGENT_PATH = '/lytte/agent';

const noBluetooth = (why: string): LytteError => new LytteError('no_bluetooth', `Bluetooth can't be used: ${why}`);

/** The machine's first adapter, switched on. Throws `no_bluetooth` with what is missing. */
export async function readyAdapter(monitor: Monitor): Promise<Adapter> {
  const { adapters, hasBlueAlsa } = await monitor.refresh().catch((error: unknown) => {
    if (!errorName(error)?.endsWith('.AccessDenied')) throw noBluetooth(`D-Bus failed (${messageOf(error)})`);
    throw noBluetooth("there is no permission; lytte's user must be in the group audio");
  });
  if (!adapters) throw noBluetooth('this machine has no adapter, or BlueZ (the package bluez) is not running');
  const adapter = adapters.find(({ powered }) => powered) ?? adapters[0];
  if (!adapter) throw noBluetooth('this machine has no adapter');
  if (!hasBlueAlsa) throw noBluetooth('BlueALSA (the package bluez-alsa-utils) is not running');
  if (!adapter.powered) {
    await monitor.bus.set(adapter, 'Powered', 'b', true).catch((error: unknown) => {
      throw noBluetooth(`the adapter won't switch on, and rfkill may be blocking it (${messageOf(error)})`);
    });
  }
  return adapter;
}

/** The devices that answer, nearest first. Ends as soon as the one with the address `wanted` has. */
export async function search(monitor: Monitor, adapter: Adapter, wanted?: string): Promise<Device[]> {
  const { bus } = monitor;
  const heard = async (): Promise<Device[]> =>
    (await monitor.refresh()).devices.filter((device) => device.adapter === adapter.path && device.signal !== null);
  try {
    // A2DP runs only over classic Bluetooth, and a speaker found by Low Energy would be paired by that.
    await bus.call(adapter, 'SetDiscoveryFilter', 'a{sv}', { Transport: new Variant('s', 'bredr') });
    await bus.call(adapter, 'StartDiscovery');
    if (wanted === undefined) await sleep(SEARCH_SECONDS * 1000, null, { ref: false });
    else await poll(SEARCH_SECONDS, async () => (await heard()).some(({ address }) => address === wanted));
    return (await heard()).sort((a, b) => Number(b.signal) - Number(a.signal));
  } catch (error) {
    throw noBluetooth(`the search failed (${messageOf(error)})`);
  } finally {
    await bus.call(adapter, 'StopDiscovery').catch(() => {});
  }
}

/** Pairs with a speaker and connects it. If either fails, no new pairing is left behind. */
export async function pair(monitor: Monitor, adapter: Adapter, address: string): Promise<Device> {
  const listed = monitor.snapshot.devices.find((each) => each.adapter === adapter.path && each.address === address);
  if (listed?.bonded && listed.isSpeaker) {
    try {
      return await connect(monitor, listed);
    } catch {
      // It is off, or it has lost its key. The old pairing is given up only once it is seen to be waiting for a new.
      await find(monitor, adapter, address);
      await unpair(monitor, listed);
    }
  }
  const device = await find(monitor, adapter, address);
  try {
    await bond(monitor, adapter, device);
    return await connect(monitor, device);
  } catch (error) {
    await unpair(monitor, device).catch(() => {});
    const advice = 'put it in pairing mode, close by, and try again';
    throw new LytteError('pairing_failed', `cannot pair with ${device.label} (${messageOf(error)}): ${advice}`);
  }
}

/** Disconnects a device, and has BlueZ delete its key. */
export async function unpair(monitor: Monitor, { service, adapter, path }: Device): Promise<void> {
  await monitor.bus.call({ service, path: adapter, interface: 'org.bluez.Adapter1' }, 'RemoveDevice', 'o', path);
}

/** Asks for sound only, and not for a headset's telephone profiles. BlueZ then connects the buttons by itself. */
export async function requestConnection(monitor: Monitor, device: Device): Promise<void> {
  await monitor.bus.call(device, 'ConnectProfile', 's', AUDIO_SINK);
}

async function find(monitor: Monitor, adapter: Adapter, address: string): Promise<Device> {
  const device = (await search(monitor, adapter, address)).find((each) => each.address === address);
  if (device?.isSpeaker) return device;
  const why = device
    ? `${device.label} is not a speaker or headphones`
    : `no speaker answers at ${address}: switch it on and put it in pairing mode`;
  throw new LytteError('no_such_speaker', why);
}

/** BlueZ refuses every pairing while no agent is registered, so ours is there only for as long as this takes. */
async function bond(monitor: Monitor, adapter: Adapter, device: Device): Promise<void> {
  const { bus } = monitor;
  const stopServing = bus.serve(AGENT_PATH, agentFor(device.path));
  try {
    // With NoInputNoOutput the kernel would accept a stranger meanwhile, without asking the agent.
    await bus.call(AGENT_MANAGER, 'RegisterAgent', 'os', AGENT_PATH, 'DisplayYesNo');
    // An adapter that isn't pairable can still pair, but doesn't keep the key.
    if (!adapter.pairable) await bus.set(adapter, 'Pairable', 'b', true);
    await bus.call(device, 'Pair');
  } finally {
    if (!adapter.pairable) await bus.set(adapter, 'Pairable', 'b', false).catch(() => {});
    await bus.call(AGENT_MANAGER, 'UnregisterAgent', 'o', AGENT_PATH).catch(() => {});
    stopServing();
  }
}

async function connect(monitor: Monitor, device: Device): Promise<Device> {
  // A trusted speaker may connect by itself, with no agent to ask.
  await monitor.bus.set(device, 'Trusted', 'b', true);
  await requestConnection(monitor, device).catch((error: unknown) => {
    // The speaker may have been quicker.
    if (!/\.(AlreadyConnected|InProgress)$/.test(errorName(error) ?? '')) throw error;
  });
  const connected = await poll(STREAM_SECONDS, async () =>
    (await monitor.refresh()).devices.find(({ path, stream }) => path === device.path && stream),
  );
  if (!connected) throw new Error('BlueALSA got no sound stream to it');
  return connected;
}

/** Repeats a check until it gives something, or the time is up. */
async function poll<T>(seconds: number, check: () => Promise<T>): Promise<T> {
  const end = performance.now() + seconds * 1000;
  for (;;) {
    const result = await check();
    if (result || performance.now() >= end) return result;
    await sleep(500);
  }
}
