import { type ErrorCode, LytteError } from '../errors.ts';
import type { Mark, Publication } from '../publication/publication.ts';
import type { Settings } from './settings.ts';

const PROBLEMS_NAMED = 50;

/** A refusal or a failure that one file is to blame for, which the voice can then name. */
export class FileError extends LytteError {
  constructor(
    code: ErrorCode,
    message: string,
    readonly href: string | null,
  ) {
    super(code, message);
  }
}

/** Why a publication may not be loaded, naming each file; or null if it may. */
export function refusalOf(publication: Publication, onUnplayable: Settings['onUnplayable']): FileError | null {
  const { title, problems, resources } = publication;
  const unplayable = new Set(resources.filter(({ audio }) => !audio).map(({ href }) => href));
  const skippable = unplayable.size < resources.length && problems.every(({ href }) => unplayable.has(href));
  if (skippable && (problems.length === 0 || onUnplayable === 'skip')) return null;
  const reasons = problems.slice(0, PROBLEMS_NAMED).map(({ href, message }) => `${href}: ${message}`);
  if (problems.length > PROBLEMS_NAMED)
    reasons.push(`and ${problems.length - PROBLEMS_NAMED} more (see lytte inspect)`);
  const message = `can't play "${title}": ${reasons.join('; ') || 'it holds no audio'}`;
  return new FileError('unplayable', message, problems[0]?.href ?? null);
}

/** Resources that can't be played keep their numbers and their clips, so that places stay true, but take no time. */
export function withoutUnplayable(publication: Publication): Publication {
  const { resources, clips, chapters, pages } = publication;
  if (resources.every(({ audio }) => audio)) return publication;
  const playable = (clip: number): boolean => Boolean(resources[clips[clip]?.resource ?? -1]?.audio);
  const moveOn = (marks: Mark[]): Mark[] =>
    marks.flatMap((mark, i) => {
      let { clip } = mark;
      while (clip < clips.length && !playable(clip)) clip++;
      if (clip === mark.clip) return [mark];
      // A chapter that goes on past the missing file starts where its sound does.
      const next = marks[i + 1];
      const from = clips[clip]?.from;
      const outlasts = from !== undefined && (!next || next.clip > clip || (next.clip === clip && next.offset > from));
      return outlasts ? [{ ...mark, clip, offset: from }] : [];
    });
  return {
    ...publication,
    resources: resources.map((resource) =>
      resource.audio ? resource : { ...resource, duration: 0, estimated: false },
    ),
    chapters: moveOn(chapters),
    pages: moveOn(pages),
  };
}
