import { basename, join } from 'node:path';
import type { Listing, Skipped } from './listing.ts';
import type { DeflatedSource, FileWindow } from '../audio.ts';
import { withBytes } from '../bytes.ts';
import { type Fault, NO_PERMISSION } from '../fault.ts';
import { inflateWhole } from '../inflate.ts';
import { LIMITS, MIB, overLimit } from '../limits.ts';
import { folded, folderOf, groupBy, withoutSuffix } from './paths.ts';

export type LocalSource = FileWindow | DeflatedSource;

export const SKIP_FAULTS: Record<Skipped['reason'], Fault> = {
  no_permission: NO_PERMISSION,
  outside: {
    kind: 'missing',
    message: 'is a link that leads outside the stick or the path given; copy the file itself',
  },
  unreadable: { kind: 'read_failed', message: "can't be read: it is a broken link, or the stick is damaged" },
};

/**
 * A closed set of files: a listing, or the inside of a ZIP. Formats reach files only by looking them up here, so no
 * name in a book can lead anywhere else.
 */
export class Volume {
  readonly paths: string[];
  private readonly byFolder: Map<string, string[]>;
  private readonly faults: Map<string, Fault>;
  private byFolded?: Map<string, string[]>;
  private byStem?: Map<string, string[]>;

  /** `root` is the absolute folder that the sources' paths are relative to. */
  constructor(
    readonly root: string,
    private readonly sources: Map<string, () => LocalSource | Promise<LocalSource>>,
    readonly skipped: Skipped[] = [],
  ) {
    this.paths = [...sources.keys()];
    this.byFolder = groupBy(this.paths, folderOf);
    this.faults = new Map(skipped.map(({ path, reason }) => [path, SKIP_FAULTS[reason]]));
  }

  static of({ root, files, skipped }: Listing): Volume {
    const whole = (path: string, length: number) => (): FileWindow => ({ kind: 'file', path, start: 0, length });
    return new Volume(root, new Map(files.map(({ path, size }) => [path, whole(path, size)])), skipped);
  }

  /** This volume with the files of some ZIPs added, each in a folder that has its ZIP's path. */
  withArchives(archives: Map<string, Volume>): Volume {
    const sources = new Map(this.sources);
    for (const [archive, inside] of archives) {
      for (const [path, source] of inside.sources) sources.set(`${archive}/${path}`, source);
    }
    return new Volume(this.root, sources, this.skipped);
  }

  filesIn(folder: string): string[] {
    return this.byFolder.get(folder) ?? [];
  }

  has(path: string): boolean {
    return this.sources.has(path);
  }

  /** The file of that path, else one that differs only in letter case, normal form or encoding. */
  find(path: string): string | undefined {
    if (this.has(path)) return path;
    return (this.byFolded ??= groupBy(this.paths, folded)).get(folded(path))?.[0];
  }

  /** The files whose path is `stem` and any suffix. */
  withStem(stem: string): string[] {
    return (this.byStem ??= groupBy(this.paths, (path) => folded(withoutSuffix(path)))).get(folded(stem)) ?? [];
  }

  /** Why a path that isn't here can't be used. */
  faultAt(path: string): Fault {
    for (let part = path; part !== ''; part = folderOf(part)) {
      const fault = this.faults.get(part);
      if (fault) return fault;
    }
    return { kind: 'missing', message: 'is missing; copy it to the stick, or correct its name' };
  }

  /** `path` must be one of `paths`. */
  async source(path: string): Promise<LocalSource> {
    return this.sources.get(path)!();
  }

  /** The whole of a manifest or the like. */
  async read(path: string): Promise<Buffer> {
    const source = await this.source(path);
    if (source.length > LIMITS.textBytes) throw overLimit(`is larger than the ${LIMITS.textBytes / MIB} MiB allowed`);
    if (source.kind === 'deflated') return inflateWhole(this.root, source);
    return withBytes({ ...source, path: join(this.root, source.path) }, (bytes) => bytes.read(0, bytes.size));
  }
}

/** The names of some files, of their folders and of the root, as witnesses to the code page of text in those files. */
export function namesAround(root: string, paths: string[]): string[] {
  const names = new Set([basename(root), ...paths.flatMap((path) => path.split('/'))]);
  return [...names].filter((name) => !/\p{Cs}/u.test(name));
}
