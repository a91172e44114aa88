/** What goes over the socket. docs/socket.md describes it. */
import type { OutputView } from '../playback/ports.ts';
import type { SettingView } from '../playback/settings.ts';
import type { Status, Trouble } from '../playback/status.ts';
import type { ErrorView } from '../playback/troubles.ts';
import type { BookView } from '../playback/shelf-view.ts';
import type { ChapterView, FileView, HistoryView, MarkView, WhereaboutsView } from '../playback/views.ts';
import type { WaveformView } from '../playback/waveform.ts';

export const MAX_LINE_BYTES = 1 << 20;
export const MAX_CLIENTS = 64;
/** A subscriber with more than this unread is dropped. */
export const MAX_UNREAD_BYTES = 64 << 10;
/** The size of `sun_path`, less its end. Node would cut a longer path short without a word. */
export const MAX_SOCKET_PATH_BYTES = 107;

export interface Success<Result = unknown> {
  ok: true;
  status: Status;
  result?: Result;
  /** Set on the lines that `subscribe` streams, which answer no request. */
  event?: 'status';
}

export interface Failure {
  ok: false;
  error: Trouble;
}

export type Reply = Success | Failure;

/** The `result` of each action that has one. */
export interface Results {
  status: Status;
  chapters: ChapterView[];
  files: FileView[];
  books: BookView[];
  marks: MarkView[];
  mark: { name: string };
  /** The second where a time is given. */
  history: HistoryView[] | WhereaboutsView;
  waveform: WaveformView;
  cover: { type: string; data: string } | null;
  settings: SettingView[];
  outputs: OutputView[];
  /** `connected` is left out by `bluetooth scan`. */
  bluetooth: { address: string; label: string; connected?: boolean }[];
  /** The second is for `phones` and `revoke`. */
  helper: { url: string; code: string } | { id: string; label: string; paired: string }[];
  errors: ErrorView[];
  export: { lytte_export: 1; books: unknown[] };
  import: { books: number };
}
