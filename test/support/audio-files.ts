// Making, damaging and reading single audio files.
import { execFile } from 'node:child_process';
import { mkdtempSync, statSync } from 'node:fs';
import { readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll } from 'vitest';
import type { FileWindow } from '../../src/formats/audio.ts';
import { bytesOf } from '../../src/formats/audio/buffered.ts';
import { parseAudio } from '../../src/formats/audio/read-audio.ts';
import { makeTimecode, type TimecodeOptions } from './timecode.ts';

/** A folder that lasts as long as the test file. Paths in it are new each time, whatever the name. */
export function workshop() {
  const folder = mkdtempSync(join(tmpdir(), 'lytte-audio-'));
  afterAll(() => rm(folder, { recursive: true }));
  let count = 0;
  const path = (name: string) => join(folder, `${++count}-${name}`);
  return {
    path,
    async save(name: string, ...parts: (Buffer | string)[]) {
      const target = path(name);
      await writeFile(target, bytes(...parts));
      return target;
    },
    /** Time code, in the format that the suffix and ffmpeg's options give. */
    async encode(name: string, ffmpeg = '', options: Partial<TimecodeOptions> = {}) {
      const target = path(name);
      await makeTimecode(target, { start: 0, seconds: 3, ffmpeg: wordsOf(ffmpeg), ...options });
      return target;
    },
    /** Runs ffmpeg on a file. The options may name further inputs. */
    async convert(source: string, name: string, options: string) {
      const target = path(name);
      await promisify(execFile)('ffmpeg', ['-v', 'error', '-i', source, ...wordsOf(options), target]);
      return target;
    },
  };
}

const wordsOf = (text: string) => text.split(' ').filter(Boolean);

export function windowOf(path: string): FileWindow {
  return { kind: 'file', path, start: 0, length: statSync(path).size };
}

/** What a file, given by its path or its content, says without GStreamer. */
export async function parse(file: string | Buffer) {
  return parseAudio(bytesOf(typeof file === 'string' ? await readFile(file) : file));
}

/** Strings stand for their Latin-1 bytes. */
export function bytes(...parts: (Buffer | string | number[])[]): Buffer {
  return Buffer.concat(
    parts.map((part) => (typeof part === 'string' ? Buffer.from(part, 'latin1') : Buffer.from(part))),
  );
}

export function be(value: number, width = 4): Buffer {
  return Buffer.from(value.toString(16).padStart(2 * width, '0'), 'hex');
}

export function le(value: number, width = 4): Buffer {
  return be(value, width).reverse();
}

/** The same for the same length. */
export function junk(length: number): Buffer {
  let seed = length;
  return Buffer.from(Uint8Array.from({ length }, () => (seed = (Math.imul(seed, 1664525) + 1013904223) | 0) >>> 24));
}

const syncsafe = (size: number) => Buffer.from([21, 14, 7, 0].map((shift) => (size >> shift) & 0x7f));

/** Builds ID3v2.3 or 2.4. */
export function id3(version: 3 | 4) {
  const frame = (id: string, body: Buffer, flags = 0) =>
    bytes(id, (version === 4 ? syncsafe : be)(body.length), [0, flags], body);
  const text = (id: string, value: string) =>
    frame(id, version === 4 ? bytes([3], Buffer.from(value)) : bytes([1], Buffer.from(`\ufeff${value}`, 'utf16le')));
  const titled = (title: string) => (title ? text('TIT2', title) : '');
  return {
    frame,
    text,
    tag: (frames: Buffer[], flags = 0) =>
      bytes('ID3', [version, 0, flags], syncsafe(bytes(...frames).length), ...frames),
    chapter: (id: string, start: number, title: string) =>
      frame('CHAP', bytes(`${id}\0`, be(start * 1000), be(0), Buffer.alloc(8, 0xff), titled(title))),
    contents: (id: string, children: string[], title = '') =>
      frame('CTOC', bytes(`${id}\0`, [1, children.length], ...children.map((child) => `${child}\0`), titled(title))),
  };
}

/** Numbers the pages of a single Ogg stream and gives them their checksums, after they have been edited. */
export function mendOgg(data: Buffer): Buffer {
  for (let at = 0, number = 0; at < data.length; number++) {
    const lacing = data.subarray(at + 27, at + 27 + data[at + 26]);
    const page = data.subarray(at, (at = lacing.reduce((sum, size) => sum + size, at + 27 + lacing.length)));
    page.writeUInt32LE(number, 18);
    page.writeUInt32LE(0, 22);
    let crc = 0;
    for (const byte of page) {
      crc ^= byte << 24;
      for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc < 0 ? 0x04c11db7 : 0);
    }
    page.writeInt32LE(crc, 22);
  }
  return data;
}
