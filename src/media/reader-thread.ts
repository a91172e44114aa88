/**
 * The reader as a thread, which starts in a fraction of a process's time. It runs only lytte's own parsers. A decoder
 * that crashed here would take the supervisor with it, so a job that needs one, or ffprobe, is handed to the process.
 */
import { parentPort } from 'node:worker_threads';
import { useBlockingReads } from '../formats/bytes.ts';
import { codecs } from '../gst/codecs.ts';
import { type Answer, serveJobs } from './reader-jobs.ts';

const answer = (message: Answer): void => parentPort!.postMessage(message);
const handOver = (): Promise<never> => new Promise(() => answer('needs_process'));

// Node's pool of threads for files is shared with the supervisor, and a dying stick must not use it up.
useBlockingReads();
parentPort!.on('message', serveJobs({ ...codecs, probe: handOver, ffprobe: handOver }, answer));
