import { open } from 'node:fs/promises';
import { pathBytes } from '../path-bytes.ts';
import type { FileWindow } from './audio.ts';

/** Random access to one resource, wherever it lies. */
export interface Bytes {
  readonly size: number;
  /** Shorter than asked only at the end. */
  read(offset: number, length: number): Promise<Buffer>;
}

export interface OpenBytes extends Bytes {
  close(): Promise<void>;
}

export type OpenFile = (path: Buffer) => Promise<{
  read(buffer: Buffer, at: number, length: number, position: number): Promise<{ bytesRead: number }>;
  close(): Promise<void>;
}>;

let openFile: OpenFile = (path) => open(path, 'r');

/** Makes every later read go through `opener`. */
export function useFiles(opener: OpenFile): void {
  openFile = opener;
}

/** `window.path` is absolute. A file that turns out shorter than the window is a read error, not an early end. */
export async function openBytes(window: FileWindow): Promise<OpenBytes> {
  const file = await openFile(pathBytes(window.path));
  return {
    size: window.length,
    async read(offset, length) {
      const buffer = Buffer.allocUnsafe(Math.max(0, Math.min(length, window.length - offset)));
      for (let filled = 0; filled < buffer.length;) {
        const { bytesRead } = await file.read(buffer, filled, buffer.length - filled, window.start + offset + filled);
        if (bytesRead === 0) throw new Error('the file has become shorter');
        filled += bytesRead;
      }
      return buffer;
    },
    close: () => file.close(),
  };
}

export async function withBytes<T>(window: FileWindow, use: (bytes: Bytes) => Promise<T>): Promise<T> {
  const bytes = await openBytes(window);
  try {
    return await use(bytes);
  } finally {
    await bytes.close();
  }
}
