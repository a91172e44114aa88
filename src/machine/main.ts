/** The part of the card image's boot that reads lytte.toml or talks to the supervisor: `machine.cjs configure|report`. */
import { messageOf } from '../errors.ts';
import { configureMachine } from './configure.ts';
import { keepReport } from './reporter.ts';

const jobs: Record<string, () => Promise<void>> = { configure: configureMachine, report: keepReport };
const job = jobs[process.argv[2] ?? ''];

if (job === undefined) {
  console.error('usage: machine.cjs configure|report');
  process.exitCode = 2;
} else {
  job().catch((error: unknown) => {
    console.error(messageOf(error));
    process.exit(1);
  });
}
