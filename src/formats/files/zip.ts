/** The inside of a ZIP as a volume. Nothing is extracted by name: an entry is only ever a range of the archive. */
import { isUtf8 } from 'node:buffer';
import { open } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { promisify } from 'node:util';
import type { Entry, Options, ZipFile } from 'yauzl';
import { codeOf, type LytteError, messageOf } from '../../errors.ts';
import { isLitter } from './litter.ts';
import { pathBytes } from '../../path-bytes.ts';
import type { FileWindow } from '../audio.ts';
import { unplayable } from '../audio/container.ts';
import { withBytes } from '../bytes.ts';
import { guessCodePage } from '../code-pages/guess.ts';
import { isBomb, LIMITS, overLimit } from '../limits.ts';
import { decodeAs } from '../text.ts';
import { type LocalSource, Volume } from './volume.ts';
import { yauzl } from '../libraries.ts';

const [STORED, DEFLATED] = [0, 8];
const LOCAL_HEADER = { signature: 'PK\x03\x04', bytes: 30 };
const UNICODE_PATH_FIELD = 0x7075;
const [FILE_TYPE_BITS, SYMBOLIC_LINK] = [0o170000, 0o120000];

/** `archive.path` is relative to `root`, here and below. */
export async function isZip(root: string, archive: FileWindow): Promise<boolean> {
  return (await readAt(root, archive, 0, 4)).toString('latin1') === LOCAL_HEADER.signature;
}

export async function openZip(root: string, archive: FileWindow): Promise<Volume> {
  const entries = await readDirectory(join(root, archive.path));
  const total = (size: 'compressedSize' | 'uncompressedSize'): number => entries.reduce((n, e) => n + e[size], 0);
  if (total('compressedSize') > archive.length) throw damaged('its entries overlap or are cut off');
  if (isBomb(archive.length, total('uncompressedSize'))) {
    throw overLimit(`inflates to more than ${LIMITS.inflationRatio} times its size; unpack it first`);
  }
  const sources = new Map<string, () => Promise<LocalSource>>();
  const encoding = encodingOfNames(entries, archive.path);
  for (const entry of entries) {
    const path = posix.normalize(nameOf(entry, encoding).replaceAll('\\', '/')).replace(/^\/+/, '');
    const names = path.split('/');
    const isLink = ((entry.externalFileAttributes >>> 16) & FILE_TYPE_BITS) === SYMBOLIC_LINK;
    if (names.length > LIMITS.folderDepth + 1) throw overLimit(`nests folders more than ${LIMITS.folderDepth} deep`);
    // A name that climbs out begins with `..`, which is litter like any hidden name.
    if (!isLink && names.at(-1) !== '' && !names.some(isLitter)) sources.set(path, () => locate(root, archive, entry));
  }
  return new Volume(root, sources);
}

async function readDirectory(path: string): Promise<Entry[]> {
  const file = await open(pathBytes(path), 'r');
  try {
    const options = { lazyEntries: true, autoClose: false, decodeStrings: false, validateEntrySizes: false };
    const zip = await promisify<number, Options, ZipFile>(yauzl().fromFd)(file.fd, options);
    if (zip.entryCount > LIMITS.files) throw overLimit(`holds more than ${LIMITS.files} files and folders`);
    const entries: Entry[] = [];
    await new Promise((resolve, reject) => {
      zip.on('error', reject).on('end', resolve);
      zip.on('entry', (entry: Entry) => {
        entries.push(entry);
        zip.readEntry();
      });
      zip.readEntry();
    });
    return entries;
  } catch (error) {
    if (codeOf(error) !== undefined) throw error;
    throw damaged(/signature not found/.test(messageOf(error)) ? 'its end is missing' : 'its directory is wrong');
  } finally {
    await file.close();
  }
}

/** Windows writes names in its DOS code page, and doesn't say which that is. */
function encodingOfNames(entries: Entry[], archive: string): string {
  const names = entries.map(({ fileNameRaw }) => fileNameRaw).filter((name) => !isUtf8(name));
  // Suffixes would count as words in the Latin alphabet.
  const stems = names.map((name) => name.subarray(0, name.includes('.') ? name.lastIndexOf('.') : undefined));
  return guessCodePage(stems, { witnesses: [archive], isDos: true }).encoding;
}

/** macOS writes UTF-8 without saying so. */
function nameOf({ fileNameRaw, generalPurposeBitFlag, extraFields }: Entry, encoding: string): string {
  if (extraFields.some(({ id }) => id === UNICODE_PATH_FIELD)) {
    return yauzl().getFileNameLowLevel(generalPurposeBitFlag, fileNameRaw, extraFields, false);
  }
  return isUtf8(fileNameRaw) ? fileNameRaw.toString() : decodeAs(fileNameRaw, encoding);
}

async function locate(root: string, archive: FileWindow, entry: Entry): Promise<LocalSource> {
  const { compressionMethod, compressedSize, uncompressedSize: length, relativeOffsetOfLocalHeader: offset } = entry;
  if (entry.isEncrypted()) throw unplayable('is protected by a password; unpack the ZIP first', 'protected');
  if (compressionMethod !== STORED && compressionMethod !== DEFLATED) {
    throw unplayable(`is packed by method ${compressionMethod}, not deflate; unpack the ZIP first`, 'unsupported');
  }
  const header = await readAt(root, archive, offset, LOCAL_HEADER.bytes);
  if (header.length < LOCAL_HEADER.bytes || header.toString('latin1', 0, 4) !== LOCAL_HEADER.signature) {
    throw damaged('an entry is not where the directory says');
  }
  const start = offset + LOCAL_HEADER.bytes + header.readUInt16LE(26) + header.readUInt16LE(28);
  if (start + compressedSize > archive.length) throw damaged('an entry is cut off');
  const { path } = archive;
  if (compressionMethod === STORED) return { kind: 'file', path, start, length: compressedSize };
  return { kind: 'deflated', path, start, compressedLength: compressedSize, length, crc: entry.crc32 };
}

function readAt(root: string, archive: FileWindow, offset: number, length: number): Promise<Buffer> {
  return withBytes({ ...archive, path: join(root, archive.path) }, (bytes) => bytes.read(offset, length));
}

function damaged(detail: string): LytteError {
  return unplayable(`the ZIP is damaged (${detail}); copy it again`);
}
