export interface CueSheet {
  title?: string;
  /** Of the whole sheet. Audiobooks have their author here, and their narrator as the composer. */
  performer?: string;
  composer?: string;
  tracks: CueTrack[];
}

export interface CueTrack {
  /** As written. Empty where the sheet names no file. */
  file: string;
  /** Empty where the track has none. */
  title: string;
  /** Seconds into `file`. */
  start: number;
}

const FRAMES_A_SECOND = 75;

/** Lines that mean nothing are passed over, as are data tracks and tracks without an index. Never throws. */
export function parseCue(text: string): CueSheet {
  const sheet: CueSheet = { tracks: [] };
  let file = '';
  let track: (CueTrack & { audio: boolean; index: number | null }) | undefined;
  const finishTrack = (): void => {
    if (track?.audio && track.index !== null) {
      sheet.tracks.push({ file: track.file, title: track.title, start: track.start });
    }
  };

  for (const line of text.split(/[\r\n]+/).map((untrimmed) => untrimmed.trim())) {
    const command = /^\S*/.exec(line)![0];
    const rest = line.slice(command.length).trim();
    switch (command.toUpperCase()) {
      case 'FILE':
        file = rest.startsWith('"') ? unquoted(rest) : rest.replace(/\s\w{3,8}$/, '').trim();
        break;
      case 'TRACK':
        finishTrack();
        track = { file, title: '', start: 0, audio: !/\s(MODE|CDI)/i.test(rest), index: null };
        break;
      case 'TITLE':
        // A title after an indexed track's own belongs to the next file, where sheets have been joined.
        if (!track) sheet.title ??= unquoted(rest);
        else if (track.index === null || (!track.title && track.file === file)) track.title = unquoted(rest);
        break;
      case 'PERFORMER':
        if (!track) sheet.performer ??= unquoted(rest);
        break;
      case 'SONGWRITER':
        if (!track) sheet.composer ??= unquoted(rest);
        break;
      case 'REM':
        if (!track && /^COMPOSER\s/i.test(rest)) sheet.composer ??= unquoted(rest.slice('COMPOSER'.length).trim());
        break;
      case 'INDEX': {
        const parts = /^(\d{1,2})\s+(\d{1,6}):(\d{1,2})(?:[:.](\d{1,2}))?(?!\d)/.exec(rest);
        if (!parts || !track) break;
        const [index, minutes, seconds, frames] = [1, 2, 3, 4].map((part) => Number(parts[part] ?? 0));
        // Index 1 is where a track starts. Index 0, its pregap, may lie in the file before, and serves only alone.
        if (track.index === null || (index === 1 && track.index !== 1)) {
          Object.assign(track, { file, index, start: minutes! * 60 + seconds! + frames! / FRAMES_A_SECOND });
        }
      }
    }
  }
  finishTrack();
  return sheet;
}

/** Cue sheets have no escapes, so a value runs to the last quote. */
function unquoted(value: string): string {
  if (!value.startsWith('"')) return value;
  const end = value.lastIndexOf('"');
  return value.slice(1, end > 0 ? end : undefined);
}
