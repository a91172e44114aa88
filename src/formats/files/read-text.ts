import { isUtf8 } from 'node:buffer';
import type { Problem } from '../../publication/publication.ts';
import { decode, decodeAs, LEGACY_ENCODINGS } from '../text.ts';
import type { Link } from './links.ts';
import { folderOf } from './paths.ts';
import { namesAround, type Volume } from './volume.ts';

/** Bounds the work of trying every encoding. Files from before Unicode are far smaller. */
const MAX_RETRIED_BYTES = 256 * 1024;

/**
 * Reads and parses a text file. Where its encoding has to be guessed, the one under which most of `linksOf` lead to
 * files wins; a guess that no file name bears out gets a warning.
 */
export async function readText<Parsed>(
  volume: Volume,
  path: string,
  warnings: Problem[],
  parse: (text: string) => Parsed,
  linksOf: (parsed: Parsed) => Link[] = () => [],
): Promise<Parsed> {
  const bytes = await volume.read(path);
  const witnesses = isUtf8(bytes) ? [] : namesAround(volume.root, volume.filesIn(folderOf(path)));
  const { text, guessed, isWitnessed } = decode(bytes, { witnesses });
  if (!guessed) return parse(text);

  const judge = (parsed: Parsed): { parsed: Parsed; found: number; lost: number } => {
    const telling = linksOf(parsed).filter(({ target }) => /\P{ASCII}/u.test(target));
    const found = telling.filter(({ kind }) => kind === 'file').length;
    return { parsed, found, lost: telling.length - found };
  };
  let best = judge(parse(text));
  for (const encoding of bytes.length <= MAX_RETRIED_BYTES ? LEGACY_ENCODINGS : []) {
    if (best.lost === 0) break;
    try {
      const other = judge(parse(decodeAs(bytes, encoding)));
      if (other.found > best.found) best = other;
    } catch {
      // A wrong encoding may garble the syntax too.
    }
  }
  if (best.found === 0 && !isWitnessed) {
    const message = `is in an unknown encoding, and was read as ${guessed}; if letters look wrong, save it as UTF-8`;
    warnings.push({ href: path, message });
  }
  return best.parsed;
}
