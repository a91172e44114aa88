import { isLytteError, LytteError, messageOf } from '../errors.ts';
import { isUnder } from '../paths.ts';
import type { Context } from './context.ts';

export const UNKNOWN_PATH = '?';

const sourceOf = (path: string): string => `load ${path}`;

/** Whether two paths are partitions of one stick, such as sda1 and sda2. */
function areSiblings(a: string, b: string): boolean {
  const stickOf = (partition: string): string => partition.replace(/\d+$/, '');
  return a !== b && stickOf(a) === stickOf(b);
}

/** Why each path could not be loaded. The trouble lasts until that path is unloaded, or loads after all. */
export class LoadTroubles {
  private readonly paths = new Set<string>();

  constructor(private readonly context: Context) {}

  /**
   * Raises the trouble, and returns it as an error for the caller. That a partition has no book is only logged while
   * another on the same stick is among `inUse`, or has a trouble of its own.
   */
  failed(path: string, error: unknown, inUse: string[]): LytteError {
    const { troubles } = this.context;
    const failure = isLytteError(error) ? error : new LytteError('read_error', messageOf(error));
    if (failure.code === 'cancelled') return failure;
    if (failure.code === 'no_book' && [...inUse, ...this.paths].some((other) => areSiblings(other, path))) {
      troubles.warn(failure.message);
    } else {
      this.clearWhere((other, { code }) => code === 'no_book' && areSiblings(other, path));
      this.paths.add(path);
      troubles.raise(sourceOf(path), failure);
    }
    return failure;
  }

  /** A wrong path or an empty folder stops mattering once another has a book. An empty stick that is still in doesn't. */
  succeeded(path: string): void {
    const isOtherStick = (other: string): boolean =>
      !areSiblings(other, path) && this.context.library.sticks().includes(other);
    this.clearWhere(
      (other, { code }) =>
        other === path ||
        other === UNKNOWN_PATH ||
        code === 'not_found' ||
        (code === 'no_book' && !isOtherStick(other)),
    );
  }

  /** Nothing will ever unload a path that doesn't exist, so its trouble ends when the listener plays on. */
  played(): void {
    this.clearWhere((_, { code }) => code === 'not_found');
  }

  /** Null stands for every path. */
  unloaded(folder: string | null): void {
    this.clearWhere((path) => folder === null || path === UNKNOWN_PATH || isUnder(path, folder));
  }

  private clearWhere(isOver: (path: string, error: LytteError) => boolean): void {
    const { troubles } = this.context;
    for (const path of this.paths) {
      if (!isOver(path, troubles.get(sourceOf(path))!)) continue;
      this.paths.delete(path);
      troubles.clear(sourceOf(path));
    }
  }
}
