/** WMA and WMV files. GStreamer plays them; this reads their length, tags and markers. */
import type { ByteRange } from '../audio.ts';
import type { Bytes } from '../bytes.ts';
import { presentationTimes } from './asf-packets.ts';
import { type AsfObject, readAttributes, readDescription, readLibrary } from './asf-tags.ts';
import {
  cutOff,
  isDamage,
  MAX_FIELD_BYTES,
  MAX_ITEMS,
  noteCutShort,
  type Notes,
  protectedBy,
  readField,
  type Stream,
  uint64le,
} from './container.ts';
import { payloadOf } from './fingerprint.ts';
import { addChapter, optional } from './notes.ts';
import { startOfZeros } from './zeros.ts';

/** GUIDs, as stored. */
export const ASF_HEADER = '3026b2758e66cf11a6d900aa0062ce6c';
const FILE_PROPERTIES = 'a1dcab8c47a9cf118ee400c00c205365';
const DESCRIPTION = '3326b2758e66cf11a6d900aa0062ce6c';
const EXTENDED_DESCRIPTION = '40a4d0d207e3d21197f000a0c95ea850';
const STREAM_PROPERTIES = '9107dcb7b7a9cf118ee600c00c205365';
const EXTENSION = 'b503bf5f2ea9cf118ee300c00c205365';
const LIBRARIES = ['eacbf8c5af5b77488467aa8c44fa4cca', '941c23449894d149a1411d134e457054'];
const MARKERS = '01cd87f451a9cf118ee600c00c205365';
const ENCRYPTION = ['fbb3112223bdd211b4b700a0c955fc6e', '14e68a292226174cb935dae07ee9289c'];

const TICKS_A_SECOND = 1e7;
const DATA_HEADER_BYTES = 50;
const EXTENSION_HEADER_BYTES = 22;
/** In seconds. The stamps are those of packets, and a packet's sound may have begun in the one before. */
const STAMP_TOLERANCE = 0.25;
const PACKETS_SAMPLED = 4;

export async function readAsf(bytes: Bytes, from: number, notes: Notes): Promise<Stream> {
  const data = from + uint64le(await bytes.read(from, 24), 16);
  if (data + DATA_HEADER_BYTES >= bytes.size) throw cutOff();
  const objects = await objectsIn(bytes, from + 30, data);
  if (objects.some(({ guid }) => ENCRYPTION.includes(guid))) throw protectedBy('Windows Media DRM');
  const all = (guid: string): AsfObject[] => objects.filter((object) => object.guid === guid);
  const described = all(FILE_PROPERTIES).at(-1);
  if (!described) throw new RangeError('there are no file properties');
  const properties = await readField(bytes, described.start, described.end);
  // Every time in the file is late by this.
  const preroll = uint64le(properties, 56) / 1000;

  for (const object of all(DESCRIPTION)) await optional(notes, 'tags', () => readDescription(bytes, object, notes));
  await optional(notes, 'tags', async () => {
    for (const object of all(EXTENDED_DESCRIPTION)) await readAttributes(bytes, object, notes);
    for (const { start, end } of all(EXTENSION)) {
      for (const object of await objectsIn(bytes, start + EXTENSION_HEADER_BYTES, end))
        if (LIBRARIES.includes(object.guid)) await readLibrary(bytes, object, notes);
    }
  });
  await optional(notes, 'chapters', async () => {
    for (const { start, end } of all(MARKERS)) readMarkers(await readField(bytes, start, end), preroll, notes);
  });

  const start = data + DATA_HEADER_BYTES;
  const declared = uint64le(await bytes.read(data, 24), 16) - DATA_HEADER_BYTES;
  const broadcast = properties.readUInt32LE(64) & 1 || declared <= 0;
  const length = Math.min(broadcast ? Infinity : declared, bytes.size - start);
  const payload = payloadOf([[start, length]]);
  if (broadcast) return { encoding: { kind: 'other' }, payload, duration: null };

  // A packet may be padded with zeros nearly throughout.
  const packetBytes = Math.min(properties.length >= 76 ? properties.readUInt32LE(72) : 0, MAX_FIELD_BYTES / 4) || 4096;
  const sound = (await startOfZeros(bytes, start, start + length, 2 * packetBytes)) - start;
  const kept = length - sound > packetBytes ? sound - (sound % packetBytes) : length;
  if (kept < declared) noteCutShort(notes);
  const seconds = uint64le(properties, 40) / TICKS_A_SECOND - preroll;
  const [first = NaN, second = 0] = await firstTimes(bytes, start, packetBytes, preroll);
  const isFilm = all(STREAM_PROPERTIES).length > 1;
  const encoding = {
    kind: 'other',
    stampTolerance: STAMP_TOLERANCE,
    // asfdemux takes a first time of 0 for a mistake if the next is over a second, as it is in WMA Voice at low rates.
    ...(!isFilm && first === 0 && second > 1 && { stampShift: second }),
    // The length of a file that is cut short is worked out from its size, and a film's sound may end first.
    // Where the first packets are lost or late, GStreamer counts from the first that it gets.
    ...(!isFilm && kept === declared && first < STAMP_TOLERANCE && { slack: 0.5 + second }),
    ...(kept < length && { part: [0, start + kept] satisfies ByteRange }),
  } as const;
  return { encoding, payload, duration: (seconds * kept) / declared };
}

async function objectsIn(bytes: Bytes, from: number, to: number): Promise<(AsfObject & { guid: string })[]> {
  const objects = [];
  for (let at = from; at + 24 <= to;) {
    const header = await bytes.read(at, 24);
    const [start, end] = [at + 24, at + uint64le(header, 16)];
    if (end < start || objects.length > MAX_ITEMS) throw new RangeError('an object has an impossible size');
    objects.push({ guid: header.toString('hex', 0, 16), start, end });
    at = end;
  }
  return objects;
}

/** In seconds: those of the first pieces of sound, or none where the packets are damaged. */
async function firstTimes(bytes: Bytes, start: number, packetBytes: number, preroll: number): Promise<number[]> {
  const times: number[] = [];
  try {
    for (
      let packet = 0;
      packet < PACKETS_SAMPLED && start + packet * packetBytes < bytes.size && times.length < 2;
      packet++
    )
      times.push(...presentationTimes(await bytes.read(start + packet * packetBytes, packetBytes)));
  } catch (error) {
    if (!isDamage(error)) throw error;
    return [];
  }
  const seconds = times.map((time) => time / 1000 - preroll);
  return seconds.every((time) => time >= 0 && time < 10) ? seconds : [];
}

function readMarkers(object: Buffer, preroll: number, { chapters }: Notes): void {
  for (let left = object.readUInt32LE(16), at = 24 + object.readUInt16LE(22); left > 0; left--) {
    const start = Math.max(0, uint64le(object, at + 8) - preroll * TICKS_A_SECOND) / TICKS_A_SECOND;
    const end = at + 30 + 2 * object.readUInt32LE(at + 26);
    addChapter(chapters, object.toString('utf16le', at + 30, end), start);
    at = end;
  }
}
