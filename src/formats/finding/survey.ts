/** Looks into as few files as the sorting of a folder needs. */
import { encodingOf, originalName } from './copies.ts';
import {
  albumOf,
  allDiffer,
  anyDiffer,
  artistOf,
  type AudioFile,
  type Facts,
  hasBookSuffix,
  learn,
  mayBeWholeBook,
  trackOf,
} from './evidence.ts';
import { isNumbered, type Sibling, valueIn } from './join-clues.ts';
import { runOf } from './labels.ts';
import { areNumbered, isUnbroken, type Name, readNames } from './names.ts';

/** So many files with one title and a number each are the chapters of one book. */
const SURE_RUN = 10;
/** Up to so many files are all looked into if their names tell nothing. Of more, a sample is. */
const FEW_FILES = 8;
const LOOKS_AT_ONCE = 4;

export class Survey {
  /** `peek` gives undefined for a file that can't be read. `isCostly`: it may have to inflate the file first. */
  constructor(
    private readonly peek: (path: string) => Promise<Facts | undefined>,
    private readonly isCostly = false,
  ) {}

  async lookInto(files: AudioFile[]): Promise<void> {
    const queue = [...new Set(files)].filter(({ facts }) => facts === undefined).values();
    const work = async (): Promise<void> => {
      for (const file of queue) learn(file, await this.peek(file.path));
    };
    await Promise.all(Array.from({ length: this.isCostly ? 1 : LOOKS_AT_ONCE }, work));
  }

  /** Looks into all of a folder's files, given in order of name, if their names or a sample suggest copies or several books. */
  async folder(files: AudioFile[]): Promise<void> {
    if (files.length < 2) return;
    const names = readNames(files.map(({ name }) => name));
    if (leaveDoubt(files, names)) return this.lookInto(files);
    const isOneRun =
      areNumbered(names) &&
      isUnbroken(names.flatMap(({ numbers }) => numbers?.at(-1) ?? [])) &&
      !anyDiffer(files.map(({ label }) => runOf(label)));
    if (this.isCostly ? areNumbered(names) : isOneRun && files.length >= SURE_RUN && !hasBookSuffix(files[0]!)) return;
    const sample = sampleOf(files);
    await this.lookInto(sample);
    if (isMixture(sample)) await this.lookInto(files);
  }

  /** Looks into the first file of each folder whose tags could join it to another, or part it from one. */
  async siblings(siblings: Sibling[]): Promise<void> {
    if (siblings.length < 2) return;
    const lookIntoFirst = (some: Sibling[]): Promise<void> => this.lookInto(some.map(({ files }) => files[0]!));
    await lookIntoFirst(siblings.filter(({ label }) => isNumbered(label)));
    if (this.isCostly) return;
    const sample = sampleOf(siblings);
    await lookIntoFirst(sample);
    const albums = sample.flatMap((sibling) => valueIn(sibling, albumOf) ?? []);
    const isDisc = ({ facts }: AudioFile): boolean => (facts?.tags.disc ?? 0) > 1;
    if (new Set(albums).size < albums.length || sample.some(({ files }) => isDisc(files[0]!))) {
      await lookIntoFirst(siblings);
    }
  }
}

/** The first, the middle and the last. */
function sampleOf<Item>(items: Item[]): Item[] {
  return [...new Set([items[0]!, items[items.length >> 1]!, items.at(-1)!])];
}

function leaveDoubt(files: AudioFile[], names: Name[]): boolean {
  if (anyDiffer(files.map(encodingOf)) || !allDiffer(files.map(({ name }) => originalName(name)))) return true;
  const numbered = names.flatMap(({ numbers }) => (numbers ? [numbers] : []));
  if (!areNumbered(names)) return files.length <= FEW_FILES || numbered.length > 1;
  // `02 2` beside `02` may be a copy.
  const places = new Set(numbered.map(String));
  return numbered.some((numbers) => places.has(String(numbers.slice(0, -1))));
}

function isMixture(sample: AudioFile[]): boolean {
  const albums = sample.map(albumOf);
  if (new Set(albums).size > 1 || sample.some(mayBeWholeBook)) return true;
  const tracks = sample.flatMap((file) => trackOf(file) ?? []);
  const areFirstNumbersShared = sample.some(
    ({ label }) => label.counts[0]?.marker === 'series' && label.counts.length > 1,
  );
  return areFirstNumbersShared || (albums[0] === undefined && anyDiffer(sample.map(artistOf)) && !allDiffer(tracks));
}
