import type { Listing } from '../formats/files/listing.ts';
import { ARCHIVE } from '../formats/files/suffixes.ts';
import { JobRunner, NeedsProcess } from './job-runner.ts';
import { startProcess, startThread } from './reader-hosts.ts';
import type { Jobs, Setup } from './reader-jobs.ts';

/** What the first word of a new book waits for. */
const THREAD_JOBS: (keyof Jobs)[] = ['sort', 'fingerprint', 'find', 'sample', 'read'];
/** More files take so long, and so much memory, that a process is worth its start. */
const MOST_FILES_FOR_THREAD = 2000;

type Output<Job extends keyof Jobs> = Awaited<ReturnType<Jobs[Job]>>;

interface Runners {
  thread: JobRunner | null;
  process: JobRunner;
}

/** Runs jobs on one listing: in a thread where that is safe and quicker, else in a child process. */
export class Reader {
  /** Archives are read through Node's pool of threads for files, which the thread must leave to the supervisor. */
  private suitsThread: boolean;

  constructor(
    private readonly setup: Setup,
    private readonly runners: Runners = { thread: new JobRunner(startThread), process: new JobRunner(startProcess) },
  ) {
    const { files, entry } = setup.listing;
    this.suitsThread = files.length <= MOST_FILES_FOR_THREAD && !files.some(({ path }) => ARCHIVE.test(path));
    // A ZIP that is named by itself is known by its content.
    if (entry !== null && !/\.(mp3|m4[ab]|ogg|opus|flac|wav)$/i.test(entry)) this.suitsThread = false;
  }

  /** Another that shares this one's thread and process. */
  of(listing: Listing): Reader {
    return new Reader({ ...this.setup, listing }, this.runners);
  }

  /** Another on the same listing, whose process gives way to everything else and which no seek ever waits for. */
  unhurried(): Reader {
    const process = new JobRunner((events) => startProcess(events, ['--unhurried']));
    return new Reader(this.setup, { thread: null, process });
  }

  /** Starts the thread ahead of a job that is likely to come. It ends by itself if none does. */
  warmUp(): void {
    this.runners.thread?.start();
  }

  async run<Job extends keyof Jobs>(
    job: Job,
    input: Parameters<Jobs[Job]>[0],
    signal: AbortSignal,
  ): Promise<Output<Job>> {
    const { thread, process } = this.runners;
    const request = { job, input, setup: this.setup };
    if (thread && this.suitsThread && (THREAD_JOBS.includes(job) || (job === 'index' && thread.isRunning))) {
      try {
        return (await thread.run(request, signal)) as Output<Job>;
      } catch (error) {
        if (!(error instanceof NeedsProcess)) throw error;
        this.suitsThread = false;
      }
    }
    return (await process.run(request, signal)) as Output<Job>;
  }
}
