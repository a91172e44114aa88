/** The arguments of the action `bluetooth`. */

export const BLUETOOTH_USAGE = '[scan | pair ADDRESS | forget ADDRESS]';

/** An `address` is in capitals, with colons: `00:1A:7D:DA:71:13`. */
export type BluetoothRequest =
  { kind: 'list' } | { kind: 'scan' } | { kind: 'pair'; address: string } | { kind: 'forget'; address: string };

const ADDRESS = /^[0-9a-f]{2}(:[0-9a-f]{2}){5}$/i;

export function isBluetoothAddress(text: string): boolean {
  return ADDRESS.test(text);
}

/** Reads the words after the action's name, and gives null for wrong usage. */
export function bluetoothRequest(words: string[]): { request: BluetoothRequest } | null {
  if (words.length === 0) return { request: { kind: 'list' } };
  const [kind, address, ...rest] = words.join(' ').trim().split(/\s+/);
  if (kind === 'scan' && address === undefined) return { request: { kind } };
  if (kind !== 'pair' && kind !== 'forget') return null;
  if (address === undefined || rest.length > 0 || !isBluetoothAddress(address)) return null;
  return { request: { kind, address: address.toUpperCase() } };
}
