/** From what a manifest or playlist wrote to the file that it meant. */
import { posix } from 'node:path';
import { unescape } from 'node:querystring';
import type { Fault } from '../fault.ts';
import { LIMITS } from '../limits.ts';
import { folderOf, within } from './paths.ts';
import type { Volume } from './volume.ts';

export type Link = (
  | { kind: 'file' }
  | { kind: 'remote' }
  /** `fault` says why there is no such file. */
  | { kind: 'broken'; fault: Fault }
) & {
  /** A path in the volume, or a URL; for a broken link, the best name for it. */
  target: string;
  /** What followed `#`, or `''`. */
  fragment: string;
};

const HTTP = /^https?:\/\//i;
const OTHER_SCHEME = /^(?!file:)([a-z][a-z\d+.-]+:\/\/|data:)/i;
const ABSOLUTE = /^(\/|[a-z]:\/|file:|~\/)/i;
const OUTSIDE: Fault = {
  kind: 'missing',
  message: 'lies outside the stick or the path given; copy it into the book and name it from there',
};
const MAX_LENGTH = 4096;

export function fileLink(target: string): Link {
  return { kind: 'file', target, fragment: '' };
}

/** A link to a path in the volume, which is broken where the file is missing or was skipped. */
export function linkTo(volume: Volume, target: string): Link {
  return volume.has(target) ? fileLink(target) : linkWithFault(target, volume.faultAt(target));
}

export function linkWithFault(target: string, fault: Fault, fragment = ''): Link {
  return { kind: 'broken', target, fragment, fault };
}

/** Follows a URL written in the file `from`. People type plain names too, so `100% #1.mp3` is also tried as it is. */
export function followUrl(volume: Volume, from: string, written: string): Link {
  const url = written.trim().replaceAll('\\', '/');
  const cutAt = (hash: number): [string, string] => (hash < 0 ? [url, ''] : [url.slice(0, hash), url.slice(hash + 1)]);
  const [address, fragment] = cutAt(url.indexOf('#'));
  const foreign = foreignLink(address, fragment);
  if (foreign) return foreign;
  const name = unescape(address.split('?', 1)[0]!);
  const readings: [string, string][] = [[name, fragment], [url, ''], [unescape(url), ''], cutAt(url.lastIndexOf('#'))];
  for (const [path, rest] of readings) {
    const target = path === '' ? undefined : volume.find(pathFrom(from, path));
    if (target !== undefined) return { kind: 'file', target, fragment: unescape(rest) };
  }
  if (address === '') return { kind: 'file', target: from, fragment: unescape(fragment) };
  // A fragment that ends like a file name is the rest of one.
  return brokenLink(volume, from, /^[^=]*\.[a-z]\w{1,3}$/i.test(fragment) ? url : name, fragment);
}

/** Follows a playlist's entry. Another computer's path is matched by its longest ending that exists here. */
export function followPath(volume: Volume, from: string, written: string): Link {
  const path = written.trim().replaceAll('\\', '/');
  const foreign = foreignLink(path, '');
  if (foreign) return foreign;
  const isElsewhere = ABSOLUTE.test(path) || path.startsWith('../');
  for (const reading of new Set([path, unescape(path)])) {
    const guesses = [pathFrom(from, reading)];
    const parts = isElsewhere ? reading.split('/').slice(-LIMITS.folderDepth) : [];
    for (const first of parts.keys()) {
      const ending = parts.slice(first).join('/');
      guesses.push(within(folderOf(from), ending));
      if (first < parts.length - 1) guesses.push(ending);
    }
    for (const guess of guesses) {
      const target = volume.find(guess);
      if (target !== undefined) return fileLink(target);
    }
  }
  return brokenLink(volume, from, path, '');
}

/** The files among `links`, each once. */
export function filesAmong(links: Link[]): string[] {
  return [...new Set(links.filter((link) => link.kind === 'file').map((link) => link.target))];
}

function foreignLink(target: string, fragment: string): Link | undefined {
  const broken = (message: string): Link => linkWithFault(target.slice(0, 200), { kind: 'missing', message }, fragment);
  if (target.length > MAX_LENGTH) return broken('is too long to be a name');
  if (HTTP.test(target)) return URL.canParse(target) ? { kind: 'remote', target, fragment } : broken('is no valid URL');
  return OTHER_SCHEME.test(target) ? broken('is neither a file nor an http or https address') : undefined;
}

/** A leading slash means the top of the publication, which is where its manifest lies. */
function pathFrom(from: string, path: string): string {
  return posix.normalize(within(folderOf(from), path.replace(/^\/+/, '')));
}

function brokenLink(volume: Volume, from: string, written: string, fragment: string): Link {
  const target = pathFrom(from, written);
  if (ABSOLUTE.test(written)) return { kind: 'broken', target: written, fragment, fault: OUTSIDE };
  if (/^\.\.(\/|$)/.test(target)) return { kind: 'broken', target, fragment, fault: OUTSIDE };
  return linkWithFault(target, volume.faultAt(target), fragment);
}
