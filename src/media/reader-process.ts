/** The reader as a child process. It can do every job, and takes its memory with it when it ends. */
import { constants, getPriority, setPriority } from 'node:os';
import { codecs } from '../gst/codecs.ts';
import { serveJobs } from './reader-jobs.ts';

if (process.argv.includes('--unhurried'))
  setPriority(Math.max(getPriority(), constants.priority.PRIORITY_BELOW_NORMAL));
process.on(
  'message',
  serveJobs(codecs, (message) => process.send!(message)),
);
// Not `exit`, which would wait for a read that a dying stick never answers.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
