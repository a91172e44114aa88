import { createHash } from 'node:crypto';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

/** A panel takes a cover only as a URL, so the loaded book's is kept in a private temporary folder. */
export class CoverFile {
  private folder: string | null = null;
  private path: string | null = null;

  /** Returns the URL, or null with no cover or no room for it. Panels cache by URL, so the name is the picture's hash. */
  replace(cover: { type: string; data: string } | null): string | null {
    try {
      if (this.path !== null) rmSync(this.path, { force: true });
      if (!cover) return null;
      this.folder ??= mkdtempSync(join(process.env.XDG_RUNTIME_DIR || tmpdir(), 'lytte-cover-'));
      const suffix = /^image\/([a-z]+)$/.exec(cover.type)?.[1] ?? 'image';
      this.path = join(this.folder, `${createHash('sha256').update(cover.data).digest('hex').slice(0, 16)}.${suffix}`);
      writeFileSync(this.path, cover.data, 'base64');
      return pathToFileURL(this.path).href;
    } catch {
      return null;
    }
  }

  remove(): void {
    if (this.folder !== null) rmSync(this.folder, { recursive: true, force: true });
  }
}
