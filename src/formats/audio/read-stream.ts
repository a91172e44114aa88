/** Tells by its content what kind of file this is, and hands it to that kind's reader. */
import type { Bytes } from '../bytes.ts';
import { readAiff } from './aiff.ts';
import { ASF_HEADER, readAsf } from './asf.ts';
import { ascii, cutOff, noteCutShort, type Notes, protectedBy, type Stream, unplayable } from './container.ts';
import { payloadOf } from './fingerprint.ts';
import { readFlac } from './flac.ts';
import { readId3 } from './id3.ts';
import { readMatroska } from './matroska.ts';
import { id3Length } from './mp3-frames.ts';
import { findDistantFrame, readMp3 } from './mp3.ts';
import { readMp4 } from './mp4.ts';
import type { Gapless } from './notes.ts';
import { readOgg } from './ogg.ts';
import { readTrailingTags } from './trailing-tags.ts';
import { readWav } from './wav.ts';
import { endOfZeros } from './zeros.ts';

const HEAD_BYTES = 1024;
const MAX_LEADING_TAGS = 16;
const MAX_PADDINGS = 4;

/** Left to GStreamer without a search for MPEG audio, which some of them hold in pieces. */
const OTHER_CONTAINERS =
  /^(RIFF|riff|FLV|\.RMF|caff|MAC |wvpk|TTA1|MPCK|MP\+|#!AMR|\.snd|\0\0\0?.\xba|(....)?G.{187}(....)?G.{187}(....)?G)/s;

/** Of those, the ones whose header gives the number of samples, so that GStreamer's length is no guess. */
const COUNTS_SAMPLES = /^(MAC |wvpk|TTA1)/;

const NOT_AUDIO: [RegExp, string][] = [
  [/^(\xff\xd8\xff|\x89PNG|GIF8|RIFF....WEBP)/s, 'a picture'],
  [/^(\xef\xbb\xbf)?#EXTM3U/, 'a playlist'],
  [/^%PDF/, 'a PDF document'],
  [/^(PK..\W|Rar!|7z\xbc\xaf)/s, 'an archive'],
  [/^(\xef\xbb\xbf)?\s*<(!doctype html|html)/i, 'a web page'],
  [/^(\xef\xbb\xbf)?[\t\n\r -~]+$/, 'text'],
];

/** `from` is past the file's start only where zeros have been passed over. */
export async function readStream(bytes: Bytes, notes: Notes, from = 0, paddings = 0): Promise<Stream> {
  let start = from;
  let gapless: Gapless | undefined;
  // Taggers put ID3 in front of anything, and at times in front of another.
  for (
    let count = 0, length;
    count < MAX_LEADING_TAGS && (length = id3Length(await bytes.read(start, 10), 0));
    count++
  ) {
    gapless = (await readId3(bytes, start, notes)) ?? gapless;
    start += length;
  }
  if (start >= bytes.size) throw cutOff();

  const data = await bytes.read(start, HEAD_BYTES);
  const head = ascii(data, 0, HEAD_BYTES);
  if (/^....(ftyp|moov|mdat|wide|free|skip)/s.test(head)) return readMp4(bytes, start, notes);
  if (/^(RIFF|RF64|BW64)....WAVE/s.test(head)) return readWav(bytes, start, notes);
  if (/^FORM....AIF[FC]/s.test(head)) return readAiff(bytes, start, notes);
  if (data.toString('hex', 0, 4) === '1a45dfa3') return readMatroska(bytes, start, notes);
  if (data.toString('hex', 0, 16) === ASF_HEADER) return readAsf(bytes, start, notes);
  if (data.toString('hex', 4, 8) === '57907536') throw protectedBy("Audible's DRM");

  const end = await readTrailingTags(bytes, start, notes);
  if (head.startsWith('OggS')) return readOgg(bytes, start, end, notes);
  if (head.startsWith('fLaC')) return readFlac(bytes, start, end, notes);
  const [, kind] = NOT_AUDIO.find(([pattern]) => pattern.test(head)) ?? [];
  const searched = !OTHER_CONTAINERS.test(head) && (!kind || kind === 'text' || start > 0);
  const mp3 = searched ? await readMp3(bytes, start, end, notes, gapless) : null;
  if (mp3) return mp3;
  // A web page in the place of a file is a download that failed.
  if (kind && !(searched && start > 0))
    throw unplayable(`the file is ${kind}, not audio`, kind === 'a web page' ? 'damaged' : 'unsupported');
  if (data.every((byte) => byte === 0)) {
    const next = await endOfZeros(bytes, start, end);
    const stream = next < end && paddings < MAX_PADDINGS ? await readStream(bytes, notes, next, paddings + 1) : null;
    if (stream && stream.encoding.kind !== 'other') return stream;
    throw unplayable('the file begins with nothing but zeros; copy it again');
  }
  const unread = { payload: payloadOf([[start, end - start]]), duration: null };
  const distant = searched && start > 0 ? await findDistantFrame(bytes, start, end) : undefined;
  const late = distant === undefined ? null : await readMp3(bytes, distant, end, notes, gapless);
  // GStreamer may have played such a file before we could, so it keeps the fingerprint that it had then.
  if (late) return { ...late, payload: unread.payload };
  if (kind) throw unplayable(`the file is ${kind}, not audio`, 'unsupported');
  // auparse accepts a seek, and then ends at once.
  if (!head.startsWith('.snd'))
    return { ...unread, encoding: { kind: 'other', ...(COUNTS_SAMPLES.test(head) && { slack: 1 }) } };
  const declared = data.readUInt32BE(8);
  if (declared !== 0xffffffff && start + data.readUInt32BE(4) + declared > bytes.size) noteCutShort(notes);
  return { ...unread, encoding: { kind: 'linear', caps: 'audio/x-au', entrances: [[start, 0]], end } };
}
