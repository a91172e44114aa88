/** M3U, PLS and XSPF. The lengths that they give are too often wrong to be used. */
import { type Format, malformed, newDraft, whole } from '../draft.ts';
import { fileLink, followPath, type Link } from '../files/links.ts';
import { nameOf, withoutSuffix } from '../files/paths.ts';
import { readText } from '../files/read-text.ts';
import { audioFilter, NOT_AUDIO, PLAYLIST } from '../files/suffixes.ts';
import type { Volume } from '../files/volume.ts';
import { checkCount } from '../limits.ts';
import { childrenOf, findAll, parseMarkup, textOf } from '../syntax/markup.ts';
import { tidy } from '../text.ts';

interface Playlist {
  title: string;
  entries: { path: string; title: string }[];
}

const isAudio = audioFilter([]);

export const playlist: Format = {
  marks: PLAYLIST,
  opens: PLAYLIST,

  async read(volume, path) {
    const draft = newDraft('playlist', path, `as listed in ${nameOf(path)}`);
    const { title, parts } = await readText(
      volume,
      path,
      draft.warnings,
      (text) => {
        const { title, entries } = parsePlaylist(text);
        checkCount(entries.length, 'entries');
        return { title, parts: entries.map((e) => ({ ...whole(fileFor(volume, path, e.path)), title: e.title })) };
      },
      (parsed) => parsed.parts.map(({ link }) => link),
    );
    draft.title = title;
    draft.parts = parts.filter(
      ({ link }) => link.kind === 'remote' || !(NOT_AUDIO.test(link.target) || PLAYLIST.test(link.target)),
    );
    if (draft.parts.length === 0) throw malformed('lists no audio files');
    return draft;
  },
};

/** The audio may have been converted to another format since the list was written. */
function fileFor(volume: Volume, list: string, entry: string): Link {
  const named = followPath(volume, list, entry);
  const converted =
    named.kind === 'broken' && isAudio(named.target) && volume.withStem(withoutSuffix(named.target)).find(isAudio);
  return converted ? fileLink(converted) : named;
}

/** Goes by content: people rename one kind to another. */
function parsePlaylist(text: string): Playlist {
  if (text.includes('\0')) throw malformed('is not a playlist: it holds something other than text');
  if (text.trimStart().startsWith('<')) return parseXspf(text);
  const lines = text.split(/[\r\n]+/).map((line) => line.trim());
  return lines.some((line) => /^(\[playlist\]$|file\d+\s*=)/i.test(line)) ? parsePls(lines) : parseM3u(lines);
}

function parseM3u(lines: string[]): Playlist {
  const list: Playlist = { title: '', entries: [] };
  let title = '';
  for (const line of lines) {
    if (/^#EXT-X-(TARGETDURATION|STREAM-INF)/i.test(line)) {
      throw malformed('is an HLS stream, which plays only from its server; list its address instead');
    }
    if (/^#EXTINF:/i.test(line)) title = line.includes(',') ? tidy(line.slice(line.indexOf(',') + 1)) : '';
    else if (/^#PLAYLIST:/i.test(line)) list.title = tidy(line.slice('#PLAYLIST:'.length));
    // A name may begin with #, as in `#1 Intro.mp3`.
    else if (line !== '' && (!line.startsWith('#') || /^#\d.*\.\w{3,4}$/.test(line))) {
      list.entries.push({ path: unquoted(line), title });
      title = '';
    }
  }
  return list;
}

function parsePls(lines: string[]): Playlist {
  const entries = new Map<number, Playlist['entries'][number]>();
  for (const line of lines) {
    const [head, key, digits] = /^(file|title)(\d{1,9})\s*=/i.exec(line) ?? [];
    if (!head) continue;
    const [entry, value] = [entries.get(Number(digits)) ?? { path: '', title: '' }, line.slice(head.length).trim()];
    // A comment may follow a name, but a name may hold `;` too.
    if (key!.toLowerCase() === 'file')
      entry.path = unquoted(/\.\w{2,4}$/.test(value) ? value : value.replace(/\s[;#].*/, '').trim());
    else entry.title = tidy(unquoted(value));
    entries.set(Number(digits), entry);
  }
  const numbered = [...entries].sort(([a], [b]) => a - b).map(([, entry]) => entry);
  return { title: '', entries: numbered.filter(({ path }) => path !== '') };
}

function parseXspf(text: string): Playlist {
  const [root] = childrenOf(parseMarkup(text, 'xml'), 'playlist');
  const entries = findAll(root, 'track').map((track) => ({
    path:
      childrenOf(track, 'location')[0]
        ?.children.filter((child) => typeof child === 'string')
        .join('')
        .trim() ?? '',
    title: textOf(childrenOf(track, 'title')[0]),
  }));
  return { title: textOf(childrenOf(root, 'title')[0]), entries: entries.filter(({ path }) => path !== '') };
}

/** Windows' "Copy as path" adds quotes. */
function unquoted(path: string): string {
  return path.replace(/^"(.+)"$/, '$1');
}
