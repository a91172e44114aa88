// Stands in until the socket has these.
import type { Status as Old, Trouble } from '../playback/status.ts';
import type { BookView as OldBook } from '../playback/views.ts';
import type { Failure, Results as OldResults } from './protocol.ts';
export type Status = Old & {
  author: string | null;
  narrator: string | null;
  language: string | null;
  troubles: Trouble[];
};
export interface Success<R = unknown> {
  ok: true;
  status: Status;
  result?: R;
}
export type Reply = Success | Failure;
export type { Failure };
export type Results = Omit<OldResults, 'books'> & {
  books: (OldBook & { author: string | null; language: string | null })[];
  cover: { type: string; data: string } | null;
  settings: { name: string; value: string; choices: string[] }[];
  outputs: { name: string; label: string }[];
};
