/** A talking book that was split over several discs. Each volume has the contents of the whole, and its own audio. */
import type { Draft, DraftMark, DraftVolume } from '../draft.ts';
import type { Link } from '../files/links.ts';
import type { Entry } from './contents.ts';

const MOST_VOLUMES = 200;

export interface VolumeNumber {
  number: number;
  count: number;
}

/** Reads DAISY 2.02's `2 of 3` or DAISY 3's `2:3`. */
export function parseVolumeNumber(written: string | undefined): VolumeNumber | undefined {
  const [number = 0, count = 0] = (/(\d+)\s*(?:of|:|\/)\s*(\d+)/i.exec(written ?? '') ?? []).slice(1).map(Number);
  return number >= 1 && number <= count && count <= MOST_VOLUMES ? { number, count } : undefined;
}

/**
 * The volume that each of a book's links to SMIL files leads to. Where the book doesn't say, a link belongs to this
 * volume, unless it is broken and comes before or after all that this volume has.
 */
export function volumesOf(links: { smil: Link; named: number | undefined }[], own: VolumeNumber): number[] {
  const isHere = links.map(({ smil, named = own.number }) => named === own.number && smil.kind === 'file');
  const [first, last] = [isHere.indexOf(true), isHere.lastIndexOf(true)];
  const saysWhere = links.some(({ named }) => named !== undefined && named !== own.number);
  return links.map(({ named }, i) => {
    if (named !== undefined || saysWhere || first < 0) return named ?? own.number;
    if (i < first) return Math.max(1, own.number - 1);
    return i > last ? Math.min(own.count, own.number + 1) : own.number;
  });
}

/** The set's headings, of which this volume's have the marks in `chapters`. A heading that leads nowhere has none. */
export function headingsOf(
  entries: (Entry & { volume: number })[],
  own: number,
  chapters: DraftMark[],
): DraftVolume['headings'] {
  let next = 0;
  return entries.map(({ title, depth, volume }) => {
    const isNext = volume === own && chapters[next]?.title === title && chapters[next]?.depth === depth;
    return { volume, depth, chapter: isNext ? next++ : null };
  });
}

/** One draft from those of some volumes of a set, given in order. Each volume that is missing leaves a gap. */
export function joinVolumes(drafts: Draft[], base: string): Draft {
  const first = drafts[0]!;
  const { id, path, count, headings: listed } = first.volume!;
  const all = <Item>(listOf: (draft: Draft) => Item[] | undefined): Item[] =>
    drafts.flatMap((each) => listOf(each) ?? []);
  const joined: Draft = {
    ...first,
    base,
    order: drafts.length > 1 ? `${drafts.length} volumes by their numbers, each ${first.order}` : first.order,
    parts: all(({ parts }) => parts),
    chapters: [],
    pages: [],
    gaps: [],
    structures: [],
    owns: all(({ owns }) => owns),
    protection: drafts.find(({ protection }) => protection)?.protection,
    problems: all(({ problems }) => problems),
    warnings: all(({ warnings }) => warnings),
  };
  const headings: DraftVolume['headings'] = [];
  let start = 0;
  for (let number = 1; number <= count; number++) {
    const draft = drafts.find(({ volume }) => volume!.number === number);
    const before = joined.chapters.length;
    for (const { volume, depth, chapter } of draft?.volume!.headings ?? listed) {
      if (volume === number) headings.push({ volume, depth, chapter: chapter === null ? null : before + chapter });
    }
    if (!draft) {
      joined.gaps.push({ part: start, kind: 'other_volume', name: String(number) });
      continue;
    }
    for (const mark of draft.chapters) joined.chapters.push({ ...mark, part: start + mark.part });
    for (const mark of draft.pages) joined.pages.push({ ...mark, part: start + mark.part });
    for (const { kind, first, last } of draft.structures ?? []) {
      joined.structures!.push({ kind, first: start + first, last: start + last });
    }
    start += draft.parts.length;
  }
  if (drafts.length === count) return joined;
  const lacking = joined.gaps.map(({ name }) => name).join(', ');
  const message = `is one volume of several; to have the whole book on the stick, add volume ${lacking}`;
  return { ...joined, set: { id, headings }, warnings: [...joined.warnings, { href: path, message }] };
}
