/** How a book that lacks some of its sound is described. */
import type { Gap, Place, Publication } from '../publication/publication.ts';
import { INSTANT, type Timeline } from '../publication/timeline.ts';
import type { TroubleDetails } from './notice.ts';
import { ExplainedError } from './troubles.ts';

const DESCRIPTIONS: Record<Gap['kind'], (name: string) => string> = {
  cut_short: (href) => `the book is incomplete: ${href} is cut short; copy it again`,
  unfinished_download: (href) => `the book is incomplete: the download of ${href} is unfinished`,
  missing_file: (number) => `the book is incomplete: file ${number} is missing`,
  missing_disc: (number) => `the book is incomplete: disc ${number} is missing`,
  other_volume: (number) => `the book goes on in volume ${number}; put that in`,
};

export function gapError(
  { kind, name, reached }: NonNullable<TroubleDetails['gap']>,
  offersRest: boolean,
): ExplainedError {
  return new ExplainedError('incomplete', DESCRIPTIONS[kind](name), { gap: { kind, name, reached }, offersRest });
}

/** The first gap that someone should mend. That a book has other volumes is no fault. */
export function firstFault({ gaps }: Publication): Gap | undefined {
  return gaps.find(({ kind }) => kind !== 'other_volume');
}

/** The gap that keeps a book from counting as finished when play comes to its end. */
export function gapAtFinish(publication: Publication): Gap | undefined {
  return publication.gaps.find(({ clip }) => clip >= publication.clips.length) ?? firstFault(publication);
}

/** Whether all that there is of an incomplete book has been heard. It isn't finished, but it gives way to the next. */
export function isHeardOut(timeline: Timeline, place: Place): boolean {
  const gap = gapAtFinish(timeline.publication);
  return gap !== undefined && gap.kind !== 'other_volume' && timeline.timeOf(place) >= timeline.duration - INSTANT;
}
