/** The reader as the supervisor runs it in a context of its own. ./inline-host.ts tells how. */
import { type OpenFile, useFiles } from '../formats/bytes.ts';
import { type Answer, type Request, serveJobs } from './reader-jobs.ts';

/** All that the reader can reach outside its context. */
export interface Outside {
  open: OpenFile;
  hasElement: (name: string) => boolean;
  answer: (message: Answer) => void;
}

/** A decoder that crashed here would take the supervisor with it, so a job that needs one, or ffprobe, is handed over. */
export function serveInline({ open, hasElement, answer }: Outside): (request: Request) => void {
  const handOver = (): Promise<never> => new Promise(() => answer('needs_process'));
  useFiles(open);
  return serveJobs({ has: hasElement, probe: handOver, ffprobe: handOver }, answer);
}
