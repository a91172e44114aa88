/** Carries a point in a stored list of files over to the list that the same book has now. Pure. */
import { type AudioFile, type AudioPoint, type FileList, isSameList, totalSeconds } from './file-list.ts';
import { pairFiles, type Partners, type SharedSound, sharedSound } from './pairing.ts';

export interface CarriedPoint extends AudioPoint {
  /**
   * `kept`: the present list has that audio, or a stand-in for it. Otherwise the point is the start of what followed,
   * and the audio lay `before` everything that the lists share, `between` shared files, or `beyond` the present end.
   */
  fit: 'kept' | 'before' | 'between' | 'beyond';
}

function isAsLong(a: number | null, b: number | null): boolean {
  return a !== null && b !== null && Math.abs(a - b) <= 0.5 + a / 100;
}

function stemOf({ name }: AudioFile): string {
  return (name ?? '').replace(/\.\w+$/, '').toLowerCase();
}

/** `04` and `Track 4 (new)` may be the same chapter, but `04` and `05` are not. */
function numbersDiffer(a: AudioFile, b: AudioFile): boolean {
  const numbersIn = (file: AudioFile): number[] => (stemOf(file).match(/\d+/g) ?? []).map(Number);
  const [fewer, more] = [numbersIn(a), numbersIn(b)].sort((x, y) => x.length - y.length) as [number[], number[]];
  let found = 0;
  for (const number of more) if (number === fewer[found]) found++;
  return found < fewer.length;
}

/** The unbroken run of numbers for which `holds` is true, from `first` upwards or downwards, in rising order. */
function runFrom(first: number, step: 1 | -1, holds: (number: number) => boolean): number[] {
  const run: number[] = [];
  for (let number = first; holds(number); number += step) run.push(number);
  return step > 0 ? run : run.reverse();
}

export class Correspondence {
  private readonly paired: Set<number | undefined>;
  /** False where files that both lists have were renamed. A name then says nothing of which file stands in for which. */
  private readonly namesHold: boolean;

  private constructor(
    private readonly stored: FileList,
    private readonly present: FileList,
    private readonly partners: Partners,
    readonly shared: SharedSound,
    readonly isIdentity: boolean,
  ) {
    this.paired = new Set(partners);
    this.namesHold = partners.every(
      (now, old) => now === undefined || stored.files[old]!.name === present.files[now]!.name,
    );
  }

  /** Null where the two are different books. */
  static between(stored: FileList, present: FileList): Correspondence | null {
    if (isSameList(stored, present))
      return new Correspondence(stored, present, [...stored.files.keys()], { share: 1, isSlight: false }, true);
    const partners = pairFiles(stored.files, present.files);
    const shared = sharedSound(stored, present, partners);
    return shared && new Correspondence(stored, present, partners, shared, false);
  }

  carry(point: AudioPoint): CarriedPoint {
    if (this.isIdentity) return { resource: point.resource, offset: point.offset, fit: 'kept' };
    const counterpart = this.counterpartOf(point);
    if (!counterpart) return this.following(point.resource);
    const { fingerprint, seconds } = this.present.files[counterpart.resource]!;
    const isSameFile = fingerprint !== null && fingerprint === this.stored.files[point.resource]!.fingerprint;
    if (isSameFile || (seconds !== null && counterpart.offset <= seconds + 1)) return { ...counterpart, fit: 'kept' };
    // The file that is here now can't be read, or stops short of the point.
    return { resource: counterpart.resource, offset: seconds ?? 0, fit: 'between' };
  }

  /** Where the first sound begins that the stored list lacked. Files added in front, such as an introduction, don't count. */
  firstAddition(): AudioPoint | null {
    const heard = new Map<number, number>();
    for (const [resource, { fingerprint, seconds }] of this.stored.files.entries()) {
      const counterpart = fingerprint === null ? null : this.counterpartOf({ resource, offset: 0 });
      if (counterpart) heard.set(counterpart.resource, seconds ?? Infinity);
    }
    const firstShared = Math.min(...heard.keys());
    for (const [resource, { seconds }] of this.present.files.entries()) {
      const offset = heard.get(resource) ?? 0;
      if (resource >= firstShared && (seconds ?? 0) > offset && !isAsLong(seconds, offset)) return { resource, offset };
    }
    return null;
  }

  private counterpartOf({ resource, offset }: AudioPoint): AudioPoint | null {
    const file = this.stored.files[resource];
    if (!file) return null;
    const partner = this.partners[resource];
    if (partner !== undefined) return { resource: partner, offset };
    const copy = this.present.copies?.find(({ fingerprint }) => fingerprint === file.fingerprint);
    if (copy) return this.advance(copy.start.resource, copy.start.offset + offset);
    const namesake = this.present.files.findIndex((other, now) => this.isNew(now) && stemOf(other) === stemOf(file));
    if (this.namesHold && namesake >= 0) return { resource: namesake, offset };
    return this.standInByPosition({ resource, offset });
  }

  /** Looks among the new files that lie between the same neighbours as the file that has gone. */
  private standInByPosition({ resource, offset }: AudioPoint): AudioPoint | null {
    const { stored, present, partners } = this;
    const isGone = (old: number): boolean => old in stored.files && partners[old] === undefined;
    const olds = [...runFrom(resource - 1, -1, isGone), ...runFrom(resource, 1, isGone)];
    const [before, after] = [partners[olds[0]! - 1], partners[olds.at(-1)! + 1]];
    const isNew = (now: number): boolean => this.isNew(now);
    let news = before === undefined ? [] : runFrom(before + 1, 1, isNew);
    if (news.length === 0 && after !== undefined) news = runFrom(after - 1, -1, isNew);
    // The two neighbours may have changed places.
    if (news.length === 0 && before! > after!) news = runFrom(after! + 1, 1, isNew).filter((now) => now < before!);

    const file = stored.files[resource]!;
    const possible = news.filter((now) => !this.namesHold || !numbersDiffer(file, present.files[now]!));
    if (possible.length === 0) return null;

    const [oldFiles, newFiles] = [olds.map((old) => stored.files[old]!), news.map((now) => present.files[now]!)];
    const position = olds.indexOf(resource);
    if (
      olds.length !== news.length &&
      file.seconds !== null &&
      isAsLong(totalSeconds(oldFiles), totalSeconds(newFiles))
    ) {
      // The same sound has been split or joined.
      return this.advance(news[0]!, totalSeconds(oldFiles.slice(0, position)) + offset);
    }
    const numbered = possible.filter(
      (now) => this.namesHold && [file, present.files[now]!].every((one) => /\d/.test(stemOf(one))),
    );
    if (numbered.length === 1) return { resource: numbered[0]!, offset };
    const opposite = olds.length === news.length ? possible.find((now) => now === news[position]) : undefined;
    const asLong = possible.filter((now) => isAsLong(file.seconds, present.files[now]!.seconds));
    // At either end of a book, a new file of another length is more likely a new episode.
    const isEnclosed = file.seconds === null || (before !== undefined && after !== undefined);
    const standIn = asLong.find((now) => now === opposite) ?? asLong[0] ?? (isEnclosed ? opposite : undefined);
    return standIn === undefined ? null : { resource: standIn, offset };
  }

  private following(gone: number): CarriedPoint {
    const { stored, present, partners } = this;
    const before = partners.slice(0, gone).findLast((partner) => partner !== undefined);
    for (let old = gone + 1; old < stored.files.length; old++) {
      const next = this.counterpartOf({ resource: old, offset: 0 });
      if (next) return { ...next, fit: before === undefined ? 'before' : 'between' };
    }
    const added = present.files.findIndex((_, now) => now > (before ?? -1) && this.isNew(now));
    if (added >= 0) return { resource: added, offset: 0, fit: 'between' };
    return { resource: present.files.length - 1, offset: present.files.at(-1)!.seconds ?? 0, fit: 'beyond' };
  }

  private isNew(now: number): boolean {
    return now in this.present.files && !this.paired.has(now);
  }

  /** The point so many seconds after the start of a present file, which may lie in a later one. */
  private advance(first: number, seconds: number): AudioPoint {
    const { files } = this.present;
    let [resource, offset] = [first, seconds];
    while (resource < files.length - 1 && offset > (files[resource]!.seconds ?? 0))
      offset -= files[resource++]!.seconds ?? 0;
    return { resource, offset };
  }
}
