import { open } from 'node:fs/promises';
import { execa } from 'execa';
import { pathBytes } from '../../path-bytes.ts';
import { type Chapter, MAX_CHAPTERS, MAX_FIELD_BYTES } from './container.ts';
import { addChapter } from './notes.ts';

export interface FfprobeAnswer {
  duration?: number;
  chapters: Chapter[];
}

interface Report {
  format?: { duration?: string };
  streams?: { duration?: string }[];
  chapters?: { start_time?: string; tags?: Record<string, string> }[];
}

/** Only formats that hold their own audio. Playlists and scripts (hls, dash, concat) would open whatever they name. */
const FORMATS =
  'aac,ac3,aiff,amr,ape,asf,au,avi,caf,dsf,dts,eac3,flac,flv,matroska,mov,mp3,mpc,mpc8,mpeg,mpegts,ogg,rm,tta,w64,wav,wv';

/** Null if ffprobe isn't installed, can't read the file or takes too long. */
export async function askFfprobe(path: string, timeLimitMs = 20_000): Promise<FfprobeAnswer | null> {
  // Handed over open, because an argument can't carry a name that isn't UTF-8.
  const file = await open(pathBytes(path), 'r');
  try {
    const { failed, stdout } = await execa(
      'ffprobe',
      [
        ...['-v', 'quiet', '-protocol_whitelist', 'file', '-format_whitelist', FORMATS, '-select_streams', 'a:0'],
        ...['-show_chapters', '-show_entries', 'format=duration:stream=duration', '-of', 'json', 'file:/dev/stdin'],
      ],
      // execa takes any descriptor, though its types list only the first few.
      { stdin: file.fd as 0, reject: false, timeout: timeLimitMs, killSignal: 'SIGKILL', maxBuffer: MAX_FIELD_BYTES },
    );
    return failed ? null : answerOf(JSON.parse(stdout) as Report);
  } finally {
    await file.close();
  }
}

function answerOf(report: Report): FfprobeAnswer {
  const chapters: Chapter[] = [];
  for (const { start_time, tags } of report.chapters?.slice(0, MAX_CHAPTERS) ?? []) {
    addChapter(chapters, tags?.title ?? tags?.TITLE ?? '', Math.max(0, Number(start_time)));
  }
  const duration = Number(report.streams?.[0]?.duration ?? report.format?.duration);
  return duration > 0 ? { duration, chapters } : { chapters };
}
