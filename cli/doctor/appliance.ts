/** What the package or scripts/install sets up. On a desktop its absence is no failure. */
import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { execa } from 'execa';
import { fail, type Finding, note, ok, type Patient, REINSTALL } from './finding.ts';

const RULE = 'udev/rules.d/90-lytte.rules';
const UNITS = ['lytte', 'lytte-media@', 'lytte-media-change@'].map((name) => `systemd/system/${name}.service`);
const SERVICE_GROUPS = ['audio', 'gpio', 'input'];

const locate = (name: string): string | undefined =>
  ['/etc', '/run', '/usr/local/lib', '/usr/lib', '/lib'].map((top) => join(top, name)).find((path) => existsSync(path));

export const isApplianceInstalled = (): boolean => [RULE, ...UNITS].some(locate);

/** Empty where the program is missing or says nothing. */
export async function outputOf(program: string, ...words: string[]): Promise<string> {
  return (await execa(program, words, { reject: false, timeout: 20_000 })).stdout ?? '';
}

export function checkRule({ isAppliance }: Patient): Finding[] {
  if (!isAppliance) return [note('no udev rule is installed; on a desktop, lytte watch loads sticks')];
  const path = locate(RULE);
  return [path ? ok(path) : fail('90-lytte.rules is missing, so a stick starts nothing', REINSTALL)];
}

export async function checkUnits({ isAppliance }: Patient): Promise<Finding[]> {
  if (!isAppliance) return [note('no service is installed; start lytte by hand')];
  const missing = UNITS.filter((unit) => !locate(unit)).map((unit) => unit.split('/').at(-1));
  if (missing.length > 0) return [fail(`missing: ${missing.join(', ')}`, REINSTALL)];
  if (!existsSync('/run/systemd/system')) return [fail('systemd is not running', 'boot with systemd')];
  const findings: Finding[] = [];
  const enabled = await outputOf('systemctl', 'is-enabled', 'lytte.service');
  if (!enabled.startsWith('enabled')) {
    const cure = `sudo systemctl ${enabled.startsWith('masked') ? 'unmask lytte; sudo systemctl ' : ''}enable lytte`;
    findings.push(fail(`lytte.service is ${enabled || 'unknown'}, so it won't start at boot`, cure));
  }
  const active = await outputOf('systemctl', 'is-active', 'lytte.service');
  if (active !== 'active') {
    const cure = 'sudo systemctl restart lytte. If it stops again, journalctl -u lytte says why';
    findings.push(fail(`lytte.service is not running (${active || 'unknown'})`, cure));
  }
  if ((await outputOf('systemctl', 'is-enabled', 'lytte-media@.service')).startsWith('masked')) {
    findings.push(fail('lytte-media@.service is masked', 'sudo systemctl unmask lytte-media@.service'));
  }
  return findings.length > 0 ? findings : [ok('lytte.service is enabled and running')];
}

async function groupsOf(...user: string[]): Promise<string[]> {
  return (await outputOf('id', '-nG', ...user)).split(' ').filter(Boolean);
}

export async function checkGroups({ isAppliance }: Patient): Promise<Finding[]> {
  if (!isAppliance) return [note(`lytte runs as you, in the groups ${(await groupsOf()).join(', ')}`)];
  const groups = await groupsOf('lytte');
  if (groups.length === 0) return [fail('there is no user lytte', 'sudo systemd-sysusers')];
  const missing = SERVICE_GROUPS.filter((group) => !groups.includes(group));
  const service =
    missing.length > 0
      ? fail(`the user lytte is not in ${missing.join(', ')}`, 'sudo systemd-sysusers; sudo systemctl restart lytte')
      : ok(`the user lytte is in ${SERVICE_GROUPS.join(', ')}`);
  const { uid, username } = userInfo();
  if (uid === 0 || (await groupsOf()).includes('lytte')) return [service];
  const hasJoined = (await groupsOf(username)).includes('lytte');
  const cure = hasJoined ? 'log in again' : `sudo usermod -aG lytte ${username}, then log in again`;
  return [service, fail('you are not in the group lytte, which lytte-ctl needs', cure)];
}
