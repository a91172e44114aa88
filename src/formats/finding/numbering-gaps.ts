/**
 * Finds the files and discs that a book's numbering lacks. A false alarm would keep the book from ever being finished,
 * so only a small hole in a count that starts at one is reported. Pure.
 */
import type { Tags } from '../audio/container.ts';
import { folderOf, groupBy, nameOf } from '../files/paths.ts';
import { timeOfTag } from './dates.ts';
import { allAgree, allDiffer, anyDiffer, most } from './evidence.ts';
import { type Count, isPiece, labelOf } from './labels.ts';
import { areNumbered, isUnbroken, readNames } from './names.ts';
import { bareName, folderRuns } from './order.ts';
import { isEpisodeWord, markerOf } from './words.ts';

export interface Missing {
  kind: 'missing_file' | 'missing_disc';
  number: number;
  /** The file that follows the gap; undefined at the book's end. */
  before: string | undefined;
}

/** A number, and the first file that has it. */
type Step = [number: number, path: string];

/** `files` are in the order in which they are heard. */
export function missingFrom(files: string[], tagsOf: (path: string) => Tags): Missing[] {
  const runs = folderRuns(files);
  const inFolders = runs.flatMap((run, i) =>
    missingFiles(run, tagsOf, runs.length === 1).map((gap) => ({ ...gap, before: gap.before ?? runs[i + 1]?.[0] })),
  );
  return [...missingDiscs(runs, tagsOf), ...inFolders];
}

function missingDiscs(runs: string[][], tagsOf: (path: string) => Tags): Missing[] {
  const discs = runs.flatMap(([path]) => {
    const { counts, items } = labelOf(nameOf(folderOf(path!)).replace(/\.zip$/i, ''));
    const pieces = items.length === 1 ? counts : counts.filter(isPiece);
    return pieces.length === 1 ? [{ path: path!, ...pieces[0]! }] : [];
  });
  const steps = discs.map(({ value, path }): Step => [value, path]);
  // Files that count on without a break show that a folder is misnamed, and that none is missing.
  const tracks = runs.flat().map((path) => tagsOf(path).track ?? NaN);
  const tagged = discs.map(({ path, marker }) => (marker === 'disc' ? tagsOf(path).discCount : undefined));
  const total = discs[0]?.total ?? (allAgree(tagged) ? tagged[0] : undefined);
  if (discs.length < runs.length - 1 || (total === undefined && isUnbroken(tracks))) return [];
  return holesIn(steps, 'missing_disc', total);
}

/** `isWholeBook`: a total in the names, as in `3 of 12`, is this folder's to reach. */
function missingFiles(files: string[], tagsOf: (path: string) => Tags, isWholeBook: boolean): Missing[] {
  const names = readNames(files.map(bareName));
  const tags = files.map(tagsOf);
  const isEpisodes =
    names[0]!.time !== undefined ||
    most(names, ({ words }) => words.some((word) => isEpisodeWord(word) || markerOf(word) === 'series')) ||
    allDiffer(tags.map(({ date }) => timeOfTag(date)));
  if (isEpisodes) return [];
  const tracks = tags.map(({ track }) => track ?? NaN);
  if (!areNumbered(names)) {
    const isOneAlbum = allAgree(tags.map(({ album }) => album)) && !anyDiffer(tags.map(({ disc }) => disc));
    return isOneAlbum
      ? holesIn(
          files.map((path, i) => [tracks[i]!, path]),
          'missing_file',
        )
      : [];
  }

  const rows = files.flatMap((path, i) => (names[i]!.numbers ? [{ path, numbers: names[i]!.numbers }] : []));
  const at = rows[0]!.numbers.findIndex((number, i) => rows.some(({ numbers }) => numbers[i] !== number));
  const outer = groupBy(rows, ({ numbers }) => numbers[at] ?? NaN);
  const steps = [...outer].map(([number, [first]]): Step => [number, first!.path]);
  const countOf = (path: string): Count | undefined => labelOf(bareName(path)).counts[at];
  if (outer.size === rows.length) {
    const totals = rows.map(({ path }) => countOf(path)?.total);
    const total = isWholeBook && allAgree(totals) ? totals[0] : undefined;
    // A name such as `03-04` or `Chapters 3 and 4` holds the number that seems to be missing.
    const spanned = new Set(rows.flatMap(({ numbers }) => (total === undefined ? numbers.slice(at + 1) : [])));
    const holes = holesIn(steps, 'missing_file', total);
    const isTaggedWhole = isUnbroken(tracks) && total === undefined;
    return isTaggedWhole || holes.some(({ number }) => spanned.has(number)) ? [] : holes;
  }
  if (isUnbroken(tracks)) return [];
  const inner = [...outer.values()].flatMap((disc) =>
    holesIn(
      disc.map(({ numbers, path }) => [numbers[at + 1] ?? NaN, path]),
      'missing_file',
    ),
  );
  return [...holesIn(steps, 'missing_disc', countOf(rows[0]!.path)?.total), ...inner];
}

/** The first number of each hole, if the steps count up from 0 or 1 and at most a third of the numbers is absent. */
function holesIn(steps: Step[], kind: Missing['kind'], total?: number): Missing[] {
  const numbers = steps.map(([number]) => number);
  const last = numbers.at(-1);
  if (last === undefined || !numbers.every((number, i) => i === 0 || number > numbers[i - 1]!)) return [];
  const absent = last - numbers[0]! + 1 - numbers.length;
  const isCount = total !== undefined || (numbers[0]! <= 1 && 2 * absent <= numbers.length);
  if (!isCount) return [];
  // People start a new disc or part at the next round number.
  const isHole = (from: number, to: number): boolean => to > from + 1 && (to <= from + 3 || to % 10 > 1);
  const holes = steps.flatMap(([number, before], i): Missing[] =>
    i > 0 && isHole(numbers[i - 1]!, number) ? [{ kind, number: numbers[i - 1]! + 1, before }] : [],
  );
  return total !== undefined && last < total ? [...holes, { kind, number: last + 1, before: undefined }] : holes;
}
