/** A status in the terms of MPRIS. The track is the whole book, so positions are book time. */
import { createHash } from 'node:crypto';
import { Variant } from '@particle/dbus-next';
import type { Status } from '../control/client.ts';

const NO_TRACK = '/org/mpris/MediaPlayer2/TrackList/NoTrack';

/** What the status doesn't tell of the loaded book. */
export interface BookDetails {
  chapterCount: number;
  coverUrl: string | null;
}

/** The properties whose changes are signalled. */
export interface PlayerProperties {
  PlaybackStatus: 'Playing' | 'Paused' | 'Stopped';
  Metadata: Record<string, Variant>;
  Rate: number;
  MaximumRate: number;
  Volume: number;
  CanGoNext: boolean;
  CanGoPrevious: boolean;
  CanPlay: boolean;
  CanPause: boolean;
  CanSeek: boolean;
}

export const microseconds = (seconds: number): bigint => BigInt(Math.round(seconds * 1e6));

/** A bus hangs up on whoever sends a string with a NUL in it. */
const busText = (text: string): string => text.replaceAll('\0', '');

export function trackIdOf(status: Status | null): string {
  if (!status?.book) return NO_TRACK;
  const identity = JSON.stringify([status.path, status.book.number, status.title]);
  return `/lytte/book/${createHash('sha256').update(identity).digest('hex').slice(0, 16)}`;
}

function metadataOf(status: Status | null, { coverUrl }: BookDetails): Record<string, Variant> {
  const metadata: Record<string, Variant> = { 'mpris:trackid': new Variant('o', trackIdOf(status)) };
  if (!status?.book) return metadata;
  const { title, author, narrator, chapter } = status;
  const texts = {
    'xesam:title': title,
    'xesam:album': title,
    'mpris:artUrl': coverUrl,
    'lytte:chapter': chapter?.title,
    'lytte:narrator': narrator,
  };
  for (const [key, text] of Object.entries(texts)) if (text) metadata[key] = new Variant('s', busText(text));
  if (author) metadata['xesam:artist'] = new Variant('as', [busText(author)]);
  if (chapter) metadata['xesam:trackNumber'] = new Variant('i', chapter.number);
  metadata['mpris:length'] = new Variant('x', microseconds(status.duration ?? 0));
  return metadata;
}

/** `status` is null while there is no supervisor. */
export function propertiesOf(status: Status | null, details: BookDetails): PlayerProperties {
  const hasBook = Boolean(status?.book);
  return {
    PlaybackStatus: status?.state === 'playing' ? 'Playing' : status?.state === 'paused' ? 'Paused' : 'Stopped',
    Metadata: metadataOf(status, details),
    Rate: status?.speed ?? 1,
    MaximumRate: status?.max_speed ?? 1,
    Volume: status?.muted ? 0 : (status?.volume ?? 0) / 100,
    CanGoNext: hasBook && (status?.chapter?.number ?? 0) < details.chapterCount,
    CanGoPrevious: hasBook,
    CanPlay: hasBook,
    CanPause: hasBook,
    CanSeek: hasBook,
  };
}
