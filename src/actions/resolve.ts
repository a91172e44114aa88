import { type ErrorCode, LytteError } from '../errors.ts';
import { indexAt, INSTANT, type Timeline } from '../publication/timeline.ts';
import { LEVELS, type SettingValues } from './settings.ts';
import { parseTarget, type Target, type Unit } from './target.ts';

/** What a target is relative to. All times are book time. */
export interface Standpoint {
  timeline: Timeline;
  time: number;
  /** Going back skips the start of a section of which less than this has played. */
  mergeThreshold: number;
  /** For a book that marks no phrases: where speech starts after each pause nearby. */
  pauses?: number[];
  marks(): { name: string; position: number }[];
  history(): { number: number; position: number }[];
}

const MISSING: Partial<Record<Unit, [code: ErrorCode, noun: string]>> = {
  chapter: ['no_such_chapter', 'chapter'],
  resource: ['no_such_resource', 'file'],
  boundary: ['no_such_chapter', 'chapter or file'],
  page: ['no_such_page', 'page'],
  mark: ['no_such_mark', 'bookmark'],
  phrase: ['out_of_range', 'phrase'],
};

function missing(unit: Unit, describe: (noun: string) => string): never {
  const [code, noun] = MISSING[unit] ?? ['no_such_chapter', `level ${depthLimitOf(unit)! + 1} heading`];
  throw new LytteError(code, describe(noun));
}

/** The deepest heading that a step by this unit stops at, or null if it doesn't go by headings. */
export function depthLimitOf(unit: Unit): number | null {
  const level = LEVELS.findIndex((name) => name === unit);
  return level >= 0 ? level : unit === 'chapter' || unit === 'boundary' ? Infinity : null;
}

function startsOf(unit: Unit, here: Standpoint): { start: number }[] {
  const { timeline, pauses } = here;
  const { sections, runs, pages, publication } = timeline;
  switch (unit) {
    case 'resource':
      return runs;
    case 'boundary':
      return [...sections, ...runs];
    case 'page':
      return pages;
    case 'mark':
      return here.marks().map(({ position }) => ({ start: position }));
    case 'phrase': {
      const marked = publication.phrases?.flatMap((offsets, clip) =>
        offsets.map((offset) => timeline.timeOf({ clip, offset })),
      );
      return (marked ?? pauses ?? []).filter((start) => start < timeline.duration).map((start) => ({ start }));
    }
    default:
      return sections.filter(({ depth }) => depth <= depthLimitOf(unit)!);
  }
}

/** Puts what the setting says in the place of `+step` or `-step`. A step that the book lacks counts as 30 seconds. */
export function stepTarget(target: Target, setting: SettingValues['step'], here: Standpoint): Target {
  if (target.kind !== 'step' || target.unit !== 'step') return target;
  const one = parseTarget(`+${hasStep(setting, here) ? setting : '30s'}`);
  if (one.kind === 'time') return { ...one, seconds: one.seconds * target.count };
  return { ...target, unit: (one as typeof target).unit };
}

export function hasStep(step: SettingValues['step'], here: Pick<Standpoint, 'timeline' | 'marks'>): boolean {
  const { sections, runs, pages, chapters } = here.timeline;
  const depth = LEVELS.findIndex((level) => level === step);
  if (depth >= 0) return chapters.some((chapter) => chapter.depth === depth);
  if (step === 'chapter' || step === 'file') return (step === 'file' ? runs : sections).length > 1;
  return step === 'page' ? pages.length > 0 : step !== 'mark' || here.marks().length > 0;
}

function distinctStarts(unit: Unit, here: Standpoint): { start: number }[] {
  return startsOf(unit, here)
    .toSorted((a, b) => a.start - b.start)
    .filter(({ start }, i, sorted) => i === 0 || start - sorted[i - 1]!.start > INSTANT);
}

function step(unit: Unit, count: number, here: Standpoint): number {
  const starts = distinctStarts(unit, here);
  if (starts.length === 0) missing(unit, (noun) => `this book has no ${noun}s`);
  const current = indexAt(starts, here.time);
  if (count > 0) {
    const left = starts.length - 1 - current;
    const describe = (noun: string): string =>
      left === 0 ? `there is no next ${noun}` : `only ${left} more ${noun}(s)`;
    return starts[current + count]?.start ?? missing(unit, describe);
  }
  const played = here.time - (starts[current]?.start ?? 0);
  const start = starts[current + count + (played < Math.max(here.mergeThreshold, INSTANT) ? 0 : 1)]?.start;
  return start ?? (unit === 'mark' ? missing(unit, (noun) => `there is no earlier ${noun}`) : 0);
}

function intoResource(number: number, offset: number, { spans, publication }: Timeline): number {
  const own = spans.filter((span) => span.resource === number - 1 && span.length > 0);
  const count = publication.resources.length;
  const describe = (): string =>
    number >= 1 && number <= count
      ? `file ${number} can't be played`
      : `there is no file ${number}; the book has ${count}`;
  const first = own[0] ?? missing('resource', describe);
  const holder = offset > 0 && own.find(({ from, length }) => offset >= from && offset < from + length);
  return holder ? holder.start + offset - holder.from : first.start + offset;
}

function locate(target: Target, here: Standpoint): number {
  const { timeline, time } = here;
  switch (target.kind) {
    case 'step':
      return step(target.unit, target.count, here);
    case 'numbered': {
      if (target.unit === 'resource') return intoResource(target.number, target.offset, timeline);
      const describe = (): string => `there is no chapter ${target.number}; the book has ${timeline.sections.length}`;
      return (timeline.sections[target.number - 1] ?? missing('chapter', describe)).start + target.offset;
    }
    case 'page': {
      const page = timeline.pages.find(({ title }) => title.toLowerCase() === target.label.toLowerCase());
      return (page ?? missing('page', () => `there is no page ${target.label}`)).start;
    }
    case 'time':
      return (target.relative ? time : 0) + target.seconds;
    case 'percent':
      return (target.relative ? time : 0) + (timeline.duration * target.percent) / 100;
    case 'mark': {
      const mark = here.marks().find(({ name }) => name === target.name);
      return (mark ?? missing('mark', () => `there is no bookmark "${target.name}"`)).position;
    }
    case 'history': {
      const entry = here.history().find(({ number }) => number === target.entry);
      if (!entry) throw new LytteError('no_such_entry', `the history has no entry ${target.entry}`);
      return entry.position;
    }
  }
}

/** The book time that a target means. It stops at the book's ends, and throws for what doesn't exist. */
export function resolveTarget(target: Target, here: Standpoint): number {
  return Math.min(Math.max(0, locate(target, here)), here.timeline.duration);
}

/** The stretch of book time whose true length decides where a target lands, or null for one that is tied to a place. */
export function measuredStretch(target: Target, here: Standpoint): [from: number, to: number] | null {
  if (target.kind === 'percent') return [0, Infinity];
  if (target.kind === 'numbered' && target.offset > 0) {
    const start = locate({ ...target, offset: 0 }, here);
    return [start, start + target.offset];
  }
  if (target.kind !== 'time') return null;
  const [from, to] = [target.relative ? here.time : 0, locate(target, here)];
  return [Math.min(from, to), Math.max(from, to)];
}
