/** `lytte doctor`: checks this machine's set-up, and changes none of it. */
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { osInfo } from 'systeminformation';
import { loadConfig } from '../../src/config/load.ts';
import { SYSTEM_CONFIG } from '../../src/config/paths.ts';
import type { Config } from '../../src/config/schema.ts';
import { Client, type Status } from '../../src/control/client.ts';
import { codeOf, messageOf } from '../../src/errors.ts';
import { EXIT } from '../report.ts';
import { printable } from '../text.ts';
import { checkGroups, checkRule, checkUnits, isApplianceInstalled } from './appliance.ts';
import { checkGpio, checkSticks } from './devices.ts';
import { fail, type Finding, inTime, note, ok, type Patient, REINSTALL } from './finding.ts';
import { checkDecoders, checkSound, checkVoice, playTestSound } from './sound.ts';
import { checkStore } from './store.ts';

/** GStreamer's first look at its plug-ins is slow on a small machine. */
const PATIENCE_SECONDS = { check: 120, supervisor: 10 };
const TOPIC_WIDTH = 10;

type Check = (patient: Patient) => Finding[] | Promise<Finding[]>;

async function checkMachine(): Promise<Finding[]> {
  const { distro, release, kernel, arch } = await osInfo();
  return [ok(`${distro} ${release}, Linux ${kernel}, ${arch}, Node ${process.versions.node}`)];
}

async function readConfig(given: string | undefined): Promise<{ config: Config; findings: Finding[] }> {
  try {
    const { config, file, warnings } = await loadConfig(given);
    return { config, findings: [ok(file ?? 'there is none, so all is as by default'), ...warnings.map(note)] };
  } catch (error) {
    const findings = [
      fail(messageOf(error), 'correct that; lytte will not start as it is. The defaults are used below'),
    ];
    return { config: (await loadConfig('/dev/null')).config, findings };
  }
}

async function askSupervisor({ control }: Config): Promise<Status> {
  const client = await Client.connect(process.env.LYTTE_SOCKET || (control.socket_path ?? undefined));
  return (await client.run('status').finally(() => client.close())).status;
}

function checkSupervisor({ status, isAppliance }: Patient): Finding[] {
  if (status instanceof Error) {
    const { message } = status;
    if (codeOf(status) === 'no_permission') return [fail(message.split('; ')[0]!, message.split('; ').at(-1)!)];
    if (codeOf(status) === 'no_supervisor' && !isAppliance) return [note(message)];
    return [fail(message, isAppliance ? 'sudo systemctl restart lytte' : 'end it, and start lytte again')];
  }
  const running = ok(status.title === null ? 'running, with no book' : `${status.state}: ${status.title}`);
  const cure = 'put that right, then lytte-ctl play. lytte-ctl errors lists what led to it';
  return status.trouble ? [running, fail(status.trouble.message, cure)] : [running];
}

function print(topic: string, finding: Finding): void {
  const line = (start: string, text: string): string => `${start}  ${printable(text.replace(/\s*\n\s*/g, ' '))}\n`;
  process.stdout.write(line(`${finding.verdict.padEnd(4)}  ${topic.padEnd(TOPIC_WIDTH)}`, finding.text));
  if (finding.verdict === 'FAIL') process.stdout.write(line(' '.repeat(6 + TOPIC_WIDTH), `Cure: ${finding.cure}`));
}

async function findingsOf(check: Check, patient: Patient): Promise<Finding[]> {
  try {
    return await inTime(Promise.resolve(check(patient)), PATIENCE_SECONDS.check);
  } catch (error) {
    const cure = codeOf(error) === 'no_engine' ? REINSTALL : 'look in dmesg for a device or a disk that is failing';
    return [fail(messageOf(error), cure)];
  }
}

export async function doctor(options: { config?: string; sound: boolean }): Promise<number> {
  const isAppliance = isApplianceInstalled();
  // The service reads the system's config, whatever the person who asks may have at home.
  const given = options.config ?? (isAppliance && existsSync(SYSTEM_CONFIG) ? SYSTEM_CONFIG : undefined);
  const { config, findings: configFindings } = await readConfig(given);
  const status = await inTime(askSupervisor(config), PATIENCE_SECONDS.supervisor).catch((error: Error) => error);
  const scratch = mkdtempSync(join(tmpdir(), 'lytte-doctor-'));
  process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
  const patient = { config, isAppliance, isOutsider: isAppliance && process.geteuid!() !== 0, status, scratch };

  const checks: Record<string, Check> = {
    machine: checkMachine,
    config: () => configFindings,
    decoders: checkDecoders,
    sound: checkSound,
    voice: checkVoice,
    store: checkStore,
    rule: checkRule,
    units: checkUnits,
    groups: checkGroups,
    gpio: checkGpio,
    sticks: checkSticks,
    supervisor: checkSupervisor,
    ...(options.sound && { 'test sound': playTestSound }),
  };
  let failures = 0;
  for (const [topic, check] of Object.entries(checks)) {
    for (const finding of await findingsOf(check, patient)) {
      print(topic, finding);
      if (finding.verdict === 'FAIL') failures++;
    }
  }
  const hint = options.sound ? '' : ' lytte doctor --sound plays a test sound.';
  process.stdout.write(failures > 0 ? `\n${failures} thing(s) to put right.\n` : `\nNothing is wrong.${hint}\n`);
  return failures > 0 ? EXIT.failed : EXIT.done;
}
