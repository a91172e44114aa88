import type { Listing } from '../formats/files/listing.ts';
import { ARCHIVE } from '../formats/files/suffixes.ts';
import { startInline } from './inline-host.ts';
import { JobRunner, NeedsProcess } from './job-runner.ts';
import { startProcess } from './process-host.ts';
import type { Jobs, Setup } from './reader-jobs.ts';

/** What the first word of a new book waits for. */
const INLINE_JOBS: (keyof Jobs)[] = ['sort', 'fingerprint', 'find', 'sample', 'read'];
/** More files take so long, and so much memory, that a process is worth its start. */
const MOST_FILES_INLINE = 600;

type Output<Job extends keyof Jobs> = Awaited<ReturnType<Jobs[Job]>>;

interface Runners {
  inline: JobRunner | null;
  process: JobRunner;
}

/** Runs jobs on one listing: inline where that is safe and quicker, else in a child process. */
export class Reader {
  /** Archives are read through streams, which the inline reader has no turns for. */
  private suitsInline: boolean;

  constructor(
    private readonly setup: Setup,
    private readonly runners: Runners = { inline: new JobRunner(startInline), process: new JobRunner(startProcess) },
  ) {
    const { files, entry } = setup.listing;
    this.suitsInline = files.length <= MOST_FILES_INLINE && !files.some(({ path }) => ARCHIVE.test(path));
    // A ZIP that is named by itself is known by its content.
    if (entry !== null && !/\.(mp3|m4[ab]|ogg|opus|flac|wav)$/i.test(entry)) this.suitsInline = false;
  }

  /** Another that shares this one's hosts. */
  of(listing: Listing): Reader {
    return new Reader({ ...this.setup, listing }, this.runners);
  }

  /** Another on the same listing, whose process gives way to everything else and which no seek ever waits for. */
  unhurried(): Reader {
    const process = new JobRunner((events) => startProcess(events, ['--unhurried']));
    return new Reader(this.setup, { inline: null, process });
  }

  async run<Job extends keyof Jobs>(
    job: Job,
    input: Parameters<Jobs[Job]>[0],
    signal: AbortSignal,
  ): Promise<Output<Job>> {
    const { inline, process } = this.runners;
    const request = { job, input, setup: this.setup };
    if (inline && this.suitsInline && (INLINE_JOBS.includes(job) || (job === 'index' && inline.isRunning))) {
      try {
        return (await inline.run(request, signal)) as Output<Job>;
      } catch (error) {
        if (!(error instanceof NeedsProcess)) throw error;
        this.suitsInline = false;
      }
    }
    return (await process.run(request, signal)) as Output<Job>;
  }
}
