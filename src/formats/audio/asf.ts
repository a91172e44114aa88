/** WMA and WMV files. GStreamer plays them; this reads their length, tags and markers. */
import type { Bytes } from '../bytes.ts';
import {
  CUT_OFF_WARNING,
  cutOff,
  MAX_ITEMS,
  type Notes,
  protectedBy,
  readField,
  type Stream,
  uint64le,
} from './container.ts';
import { payloadOf } from './fingerprint.ts';
import { addChapter, optional, setTag, tagNames } from './notes.ts';

/** GUIDs, as stored. */
export const ASF_HEADER = '3026b2758e66cf11a6d900aa0062ce6c';
const FILE_PROPERTIES = 'a1dcab8c47a9cf118ee400c00c205365';
const DESCRIPTION = '3326b2758e66cf11a6d900aa0062ce6c';
const EXTENDED_DESCRIPTION = '40a4d0d207e3d21197f000a0c95ea850';
const MARKERS = '01cd87f451a9cf118ee600c00c205365';
const ENCRYPTION = ['fbb3112223bdd211b4b700a0c955fc6e', '14e68a292226174cb935dae07ee9289c'];

const tagOf = tagNames({
  title: 'Title',
  album: 'WM/AlbumTitle',
  artist: 'Author',
  track: 'WM/TrackNumber',
  disc: 'WM/PartOfSet',
});

const TICKS_A_SECOND = 1e7;
const DATA_HEADER_BYTES = 50;

export async function readAsf(bytes: Bytes, from: number, notes: Notes): Promise<Stream> {
  const data = from + uint64le(await bytes.read(from, 24), 16);
  if (data + DATA_HEADER_BYTES >= bytes.size) throw cutOff();
  const objects = new Map<string, () => Promise<Buffer>>();
  for (let at = from + 30, count = 0; at + 24 <= data; count++) {
    const header = await bytes.read(at, 24);
    const [start, end] = [at + 24, at + uint64le(header, 16)];
    if (end < start || count > MAX_ITEMS) throw new RangeError('an object has an impossible size');
    objects.set(header.toString('hex', 0, 16), () => readField(bytes, start, end));
    at = end;
  }
  if (ENCRYPTION.some((guid) => objects.has(guid))) throw protectedBy('Windows Media DRM');
  const properties = await objects.get(FILE_PROPERTIES)?.();
  if (!properties) throw new RangeError('there are no file properties');
  // Every time in the file is late by this.
  const preroll = uint64le(properties, 56) / 1000;

  const read = (part: string, guid: string, parse: (object: Buffer) => void): Promise<void> =>
    optional(notes, part, async () => {
      const object = await objects.get(guid)?.();
      if (object) parse(object);
    });
  await read('tags', DESCRIPTION, (object) => readDescription(object, notes));
  await read('tags', EXTENDED_DESCRIPTION, (object) => readAttributes(object, notes));
  await read('chapters', MARKERS, (object) => readMarkers(object, preroll, notes));

  const start = data + DATA_HEADER_BYTES;
  const declared = uint64le(await bytes.read(data, 24), 16) - DATA_HEADER_BYTES;
  const broadcast = properties.readUInt32LE(64) & 1 || declared <= 0;
  const length = Math.min(broadcast ? Infinity : declared, bytes.size - start);
  if (!broadcast && length < declared) notes.warnings.push(CUT_OFF_WARNING);
  const duration = broadcast ? null : ((uint64le(properties, 40) / TICKS_A_SECOND - preroll) * length) / declared;
  return { encoding: { kind: 'other' }, payload: payloadOf([[start, length]]), duration };
}

function readDescription(object: Buffer, { tags }: Notes): void {
  const authorAt = 10 + object.readUInt16LE(0);
  setTag(tags, 'title', object.toString('utf16le', 10, authorAt));
  setTag(tags, 'artist', object.toString('utf16le', authorAt, authorAt + object.readUInt16LE(2)));
}

function readAttributes(object: Buffer, { tags }: Notes): void {
  for (let left = object.readUInt16LE(0), at = 2; left > 0; left--) {
    const typeAt = at + 2 + object.readUInt16LE(at);
    const name = tagOf(object.toString('utf16le', at + 2, typeAt).split('\0')[0]!);
    at = typeAt + 4 + object.readUInt16LE(typeAt + 2);
    const value = object.subarray(typeAt + 4, at);
    if (name)
      setTag(tags, name, object.readUInt16LE(typeAt) === 0 ? value.toString('utf16le') : `${value.readUInt16LE(0)}`);
  }
}

function readMarkers(object: Buffer, preroll: number, { chapters }: Notes): void {
  for (let left = object.readUInt32LE(16), at = 24 + object.readUInt16LE(22); left > 0; left--) {
    const start = Math.max(0, uint64le(object, at + 8) - preroll * TICKS_A_SECOND) / TICKS_A_SECOND;
    const end = at + 30 + 2 * object.readUInt32LE(at + 26);
    addChapter(chapters, object.toString('utf16le', at + 30, end), start);
    at = end;
  }
}
