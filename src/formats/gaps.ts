/** Where a book lacks sound. */
import type { AudioReader } from './audio-reader.ts';
import type { Draft, DraftGap, Part } from './draft.ts';

/** How far clips may run past their file's end before it is worth a warning. */
const OVERRUN_SECONDS = 2;
/** Manifests round their lengths, and some estimate them. A file is cut short only if it lacks both this time and share. */
const LACKING = { seconds: 2, share: 0.1 };
/** Clip times are measured, so this much past a file's end is lost speech however long the file is. */
const LACKING_CLIP_SECONDS = 10;

/** The draft's own gaps, and one after each file that is cut short, in order. Warns of files that are too short. */
export function findGaps(draft: Draft, reader: AudioReader): DraftGap[] {
  const lastParts = new Map(draft.parts.map(({ link }, part) => [link.target, part]));
  const cutShort = new Set<string>();
  for (const part of draft.parts) {
    const { target } = part.link;
    const reading = reader.readingOf(target);
    if (!reading) continue;
    const wanted = part.to ?? part.from;
    const isShort = !reading.estimated && isMuchShorter(reading.duration, part);
    // A book that plays only the sound before the cut lacks nothing.
    if (isShort || (reading.cutShort && (part.to === null || wanted > reading.duration))) cutShort.add(target);
    if (isShort || (!reading.estimated && wanted > reading.duration + OVERRUN_SECONDS)) {
      draft.warnings.push({ href: target, message: 'is shorter than the book says, so some of it is not heard' });
    }
  }
  const named = new Set(draft.gaps.map(({ name }) => name));
  const found = [...cutShort]
    .filter((name) => !named.has(name))
    .map((name): DraftGap => ({ part: lastParts.get(name)! + 1, kind: 'cut_short', name }));
  return [...found, ...draft.gaps].sort((a, b) => a.part - b.part);
}

function isMuchShorter(actual: number, { from, to, duration }: Part): boolean {
  const declared = to ?? duration ?? from;
  const lacking = declared - actual;
  if (to !== null && lacking > LACKING_CLIP_SECONDS) return true;
  return lacking > LACKING.seconds && lacking > LACKING.share * declared;
}
