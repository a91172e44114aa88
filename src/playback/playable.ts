import type { Mark, Publication } from '../publication/publication.ts';
import type { PlaybackConfig } from './playback-config.ts';
import { ExplainedError } from './troubles.ts';

const PROBLEMS_NAMED = 50;

/** False also where every clip lies past the end of its file. */
function hasSound({ clips, resources }: Publication): boolean {
  return clips.some(({ resource, from, to }) => {
    const { audio, duration, estimated } = resources[resource]!;
    return audio !== null && from < Math.min(to ?? Infinity, estimated ? Infinity : (duration ?? Infinity));
  });
}

/** Why a publication may not be loaded, naming each file; or null if it may. */
export function refusalOf(
  publication: Publication,
  onUnplayable: PlaybackConfig['onUnplayable'],
): ExplainedError | null {
  const { title, problems, resources } = publication;
  const unplayable = new Set(resources.filter(({ audio }) => !audio).map(({ href }) => href));
  const offersRest = hasSound(publication) && problems.every(({ href }) => unplayable.has(href));
  if (offersRest && (problems.length === 0 || onUnplayable === 'skip')) return null;
  const reasons = problems.slice(0, PROBLEMS_NAMED).map(({ href, message }) => `${href}: ${message}`);
  if (problems.length > PROBLEMS_NAMED)
    reasons.push(`and ${problems.length - PROBLEMS_NAMED} more (see lytte inspect)`);
  const silence = resources.length > 0 ? 'all that it lists lies past the end of its files' : 'it holds no audio';
  const message = `can't play "${title}": ${reasons.join('; ') || silence}`;
  return new ExplainedError('unplayable', message, {
    href: problems[0]?.href ?? null,
    problem: problems[0]?.kind,
    offersRest,
  });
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
