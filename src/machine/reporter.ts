/** Keeps report.txt up to date with what has gone wrong since the boot. */
import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { networkInterfaces, uptime } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { SYSTEM_SOCKET } from '../config/paths.ts';
import { Client } from '../control/client.ts';
import { packageRoot } from '../package-root.ts';
import { FileInPlace } from './file-in-place.ts';
import { NOTES_FILE, REPORT_FILE, WIFI_FILE, WIFI_INTERFACE } from './paths.ts';
import { describeTrouble, problemsIn, reportBytes } from './report-text.ts';

/** The card is written at most this often, and only when the text has changed. */
const INTERVAL_MILLISECONDS = 2000;
const WIFI_PATIENCE_SECONDS = 60;
const MAX_REMEMBERED = 50;

/** Follows the supervisor through its restarts. */
class SupervisorWatch {
  /** What is wrong at present. */
  problems: string[] = [];

  /** `onProblems` also gets those that come and go between two reports. */
  async run(onProblems: (problems: string[]) => void): Promise<never> {
    for (;;) {
      try {
        const client = await Client.connect(SYSTEM_SOCKET);
        await client.subscribe(({ troubles }) => onProblems((this.problems = troubles.map(describeTrouble))));
        await client.closed;
      } catch {
        // It is not running. systemd knows whether that is a failure.
      }
      const result = execFileSync('systemctl', ['show', '--value', '--property=Result', 'lytte.service']).toString();
      if (result.trim() !== 'success') {
        onProblems((this.problems = [`The player stopped by itself, and was started again (${result.trim()}).`]));
      }
      await setTimeout(INTERVAL_MILLISECONDS);
    }
  }
}

function machineProblems(): string[] {
  const notes = existsSync(NOTES_FILE) ? readFileSync(NOTES_FILE, 'utf8').split('\n').filter(Boolean) : [];
  const isOnWifi = (): boolean => networkInterfaces()[WIFI_INTERFACE]?.some(({ family }) => family === 'IPv4') ?? false;
  if (existsSync(WIFI_FILE) && uptime() > WIFI_PATIENCE_SECONDS && !isOnWifi()) {
    notes.push('The player is not on Wi-Fi. Check the name, password and country in lytte.toml.');
  }
  return notes;
}

/** Runs until the machine stops. */
export async function keepReport(): Promise<void> {
  if (!existsSync(REPORT_FILE)) return console.error(`${REPORT_FILE} has been deleted, so no report is written.`);
  const { version } = JSON.parse(readFileSync(join(packageRoot, 'package.json'), 'utf8')) as { version: string };
  const file = new FileInPlace(REPORT_FILE);
  let written = file.read();
  const earlier = problemsIn(written.toString());

  const seen = new Set<string>();
  const remember = (problems: string[]): void => {
    for (const text of problems) seen.add(text);
    for (const text of [...seen].slice(0, -MAX_REMEMBERED)) seen.delete(text);
  };
  const supervisor = new SupervisorWatch();
  void supervisor.run(remember);

  for (;;) {
    await setTimeout(INTERVAL_MILLISECONDS);
    const present = [...machineProblems(), ...supervisor.problems];
    remember(present);
    const past = [...seen].filter((text) => !present.includes(text));
    const problems = [...past, ...present].map((text) => ({ text, isOver: past.includes(text) }));
    const bytes = reportBytes(version, problems, earlier, file.size);
    if (bytes.equals(written)) continue;
    const latest = new FileInPlace(REPORT_FILE);
    latest.write(reportBytes(version, problems, earlier, latest.size));
    written = bytes;
  }
}
