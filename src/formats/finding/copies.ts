/** Second copies of files and folders. One is left out only where both its name or tags and its sound show it. */
import { groupBy, suffixOf } from '../files/paths.ts';
import {
  albumOf,
  allAgree,
  anyDiffer,
  type Group,
  type AudioFile,
  hasChapters,
  isAsLongAs,
  type SecondCopy,
  trackOf,
} from './evidence.ts';
import { runOf } from './labels.ts';
import { wordsOf } from './words.ts';

const COPY_WORDS = 'copy|kopie|kopi|kopia|kopio|copie|copia|cópia|копия|副本|コピー';
/** What browsers and file managers add to a name that is taken. */
const COPY_MARK = new RegExp(
  String.raw`^(?:${COPY_WORDS})(?: \(\d+\))? (?:of|von|av|af|van|de|di) |[ _-]{1,3}\(?(?:another )?(?:${COPY_WORDS})(?: \d+| ?\(\d+\))?\)?$| ?[([]\d{1,2}[)\]]$`,
  'gi',
);
/** What download sites add to tell encodings apart. */
const ENCODING_MARK =
  /(?<![\p{L}\d])(?:\d{2,3} ?k(?:b|bps|bit|bs)?|vbr|cbr|[hl]q|mp3|m4[ab]|aac|ogg|vorbis|opus|flac|wav|wma)(?![\p{L}\d])/giu;
/** Of equally complete copies, the one that is surest to play and to seek exactly is kept. */
const BEST_SUFFIXES = ['m4b', 'mp3', 'm4a', 'flac', 'opus', 'ogg', 'wav'];

/** Pieces of one recording that are equally long never differ this much in size. */
const OTHER_BIT_RATE = 1.45;

/** Equal for the names of a file or folder and its copies. */
export function originalName(name: string): string {
  return wordsOf(name.replace(COPY_MARK, '').replace(ENCODING_MARK, '')).join(' ');
}

/** The encoding that a name tells of, such as `64kb`; else empty. */
export function encodingIn(name: string): string {
  return (name.match(ENCODING_MARK) ?? []).join(' ').toLowerCase();
}

export function encodingOf({ name, path }: AudioFile): string {
  return `${suffixOf(path)} ${encodingIn(name)}`;
}

export interface Sifted {
  kept: AudioFile[];
  copies: SecondCopy[];
}

/** Takes the second copies out of one folder's files. A jingle with its own place in the numbering is none. */
export function withoutCopies(files: AudioFile[]): Sifted {
  const originals = new Map<AudioFile, AudioFile>();
  const ranked = bestFirst(files);
  /** Among the files with one key, each is compared with the best. */
  const sift = (keyOf: (file: AudioFile) => unknown, isCopy: (file: AudioFile, of: AudioFile) => boolean): void => {
    const left = ranked.filter((file) => !originals.has(file));
    for (const [key, [best, ...others]] of groupBy(left, keyOf)) {
      if (key !== undefined) for (const file of others) if (isCopy(file, best!)) originals.set(file, best!);
    }
  };
  // Where `(1)`, `(2)` and `(3)` are the numbering, they mark no copies.
  const namesakes = groupBy(files, ({ name }) => originalName(name));
  const isNumbering = ({ name }: AudioFile): boolean => {
    const alike = namesakes.get(originalName(name))!;
    return alike.length > 2 || alike.every((file) => /\d[)\]]$/.test(file.name));
  };
  const places = new Set(files.map((file) => placeOf(file)));

  // The same name and length in another encoding.
  sift(({ name }) => wordsOf(name.replace(ENCODING_MARK, '')).join(' '), isOtherEncoding);
  // The same tags and length under another name, unless the numbers show two pieces whose tags were copied.
  sift(
    tagsOf,
    (file, of) =>
      !anyDiffer([file, of].map((each) => placeOf(each) || undefined)) &&
      (isOtherEncoding(file, of) || isOtherBitRate(file, of)),
  );
  // The same sound in the same place of the numbering.
  sift(
    (file) => file.facts && `${file.facts.fingerprint} ${file.label.matter} ${placeOf(file, places)}`,
    (file, of) => Boolean(file.facts) && !anyDiffer([trackOf(file), trackOf(of)]),
  );
  // The same sound under a name that is marked as a copy.
  sift(
    (file) => file.facts && `${file.facts.fingerprint} ${originalName(file.name)}`,
    (file, of) => Boolean(file.facts) && (!/\d[)\]]$/.test(of.name) || !isNumbering(file)),
  );
  // A download that failed, and was tried again.
  sift(
    ({ name }) => originalName(name),
    (file, of) => !isNumbering(file) && isFailedCopy(file, of),
  );
  const finalOf = (file: AudioFile): AudioFile => (originals.has(file) ? finalOf(originals.get(file)!) : file);
  return {
    kept: files.filter((file) => !originals.has(file)),
    copies: [...originals.keys()].map((file) => ({ path: file.path, of: finalOf(file).path })),
  };
}

/** If every one of `files` has a copy among `originals`, which they are. `isRecoded`: the folders' names say so. */
export function copiesAmong(files: AudioFile[], originals: AudioFile[], isRecoded: boolean): SecondCopy[] | undefined {
  const bySound = new Map(originals.map((file) => [file.facts?.fingerprint, file]));
  const byName = groupBy(originals, ({ name }) => originalName(name));
  const copies: SecondCopy[] = [];
  for (const file of files) {
    const namesakes = byName.get(originalName(file.name)) ?? [];
    const of =
      (file.facts && bySound.get(file.facts.fingerprint)) ??
      namesakes.find((other) => (isRecoded || encodingOf(other) !== encodingOf(file)) && isAlike(file, other));
    if (!of) return undefined;
    copies.push({ path: file.path, of: of.path });
  }
  return copies;
}

/** Takes out a file that is all of another of one folder's books: it has that book's album and its whole length. */
export function withoutMergedCopy(books: Group[], copies: SecondCopy[][]): Group[] {
  const [pieces, ...others] = books.map(({ files }) => files).filter((files) => files.length > 1);
  if (!pieces || others.length > 0 || pieces.some(({ facts }) => facts?.cutShort)) return books;
  const isMerged = ({ files: [file, second] }: Group): boolean =>
    !second && !file!.facts?.hasCueSheet && isAsLongAs(file!, pieces) && allAgree([file!, ...pieces].map(albumOf));
  const merged = books.find(isMerged);
  if (!merged) return books;
  copies.push([{ path: merged.files[0]!.path, of: pieces[0]!.path, isMerged: true }]);
  const kept = books.filter((book) => book !== merged);
  return kept.length > 1
    ? kept
    : [{ files: pieces, folder: merged.folder, name: '', position: merged.folder, why: '' }];
}

/** The file's numbers. `02 2` and `02_1` have the place of `02`, if that is among `places`. */
function placeOf({ label }: AudioFile, places?: Set<string>): string {
  const numbers = label.counts.map(({ value }) => value);
  const shorter = numbers.slice(0, -1).join();
  return numbers.length > 1 && places?.has(shorter) ? shorter : numbers.join();
}

function isOtherEncoding(file: AudioFile, of: AudioFile): boolean {
  return encodingOf(file) !== encodingOf(of) && (isAlike(file, of) || isFailedCopy(file, of));
}

function isOtherBitRate(file: AudioFile, of: AudioFile): boolean {
  const ratio = (file.facts?.bytes ?? NaN) / (of.facts?.bytes ?? NaN);
  return Math.max(ratio, 1 / ratio) > OTHER_BIT_RATE && isAlike(file, of);
}

/** Undefined unless the tags name both the album and the piece. */
function tagsOf(file: AudioFile): string | undefined {
  const [album, title] = [albumOf(file), file.facts?.tags.title];
  return album && title && [album, file.facts?.tags.disc, trackOf(file), title].join('\n');
}

function isAlike(file: AudioFile, of: AudioFile): boolean {
  return isAsLongAs(file, [of]) && !anyDiffer([albumOf(file), albumOf(of)]) && !anyDiffer([trackOf(file), trackOf(of)]);
}

/** A first try that is empty, protected or cut short, beside a second one that is whole. */
function isFailedCopy({ facts }: AudioFile, { facts: whole }: AudioFile): boolean {
  if (!whole || whole.cutShort) return false;
  return facts === null || (facts?.cutShort === true && JSON.stringify(facts.tags) === JSON.stringify(whole.tags));
}

function bestFirst(files: AudioFile[]): AudioFile[] {
  const kindOf = (file: AudioFile): string => `${encodingOf(file)} ${runOf(file.label)}`;
  const [encodings, kinds] = [groupBy(files, encodingOf), groupBy(files, kindOf)];
  const meritsOf = (file: AudioFile): number[] => [
    Number(Boolean(file.facts)) - Number(file.facts?.cutShort ?? false) / 2,
    encodings.get(encodingOf(file))!.length,
    Number(hasChapters(file)),
    BEST_SUFFIXES.toReversed().indexOf(suffixOf(file.path)),
    -(file.name.match(COPY_MARK)?.length ?? 0),
    -encodingIn(file.name).length,
    kinds.get(kindOf(file))!.length,
    -file.name.length,
  ];
  return files
    .map((file) => ({ file, merits: meritsOf(file) }))
    .sort((a, b) => b.merits.map((merit, i) => merit - a.merits[i]!).find(Boolean) ?? 0)
    .map(({ file }) => file);
}
