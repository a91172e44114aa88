/** Sets the machine up as lytte.toml asks, at each boot. /etc is in memory, so nothing has to be undone. */
import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, readFileSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { parseConfig, readConfigText } from '../config/load.ts';
import { SYSTEM_CONFIG } from '../config/paths.ts';
import type { Config } from '../config/schema.ts';
import { messageOf } from '../errors.ts';
import { AUTHORIZED_KEYS_FILE, LAST_GOOD_CONFIG, NOTES_FILE, WIFI_FILE } from './paths.ts';
import { findTimeZone } from './time-zone.ts';
import { supplicantConfig } from './wifi.ts';

const ZONES = '/usr/share/zoneinfo';

const note = (text: string): void => appendFileSync(NOTES_FILE, `${text}\n`);

export async function configureMachine(): Promise<void> {
  const config = await usableConfig();
  const { time_zone: timeZone, wifi, ssh } = config;
  if (timeZone !== null) setTimeZone(timeZone);
  if (wifi.name !== null) writeFileSync(WIFI_FILE, supplicantConfig({ ...wifi, name: wifi.name }), { mode: 0o600 });
  writeFileSync(AUTHORIZED_KEYS_FILE, ssh.authorized_keys.map((key) => `${key}\n`).join(''));
  // One at a time, so that a unit that can't be started doesn't hold back the others.
  for (const unit of wantedUnits(config)) {
    try {
      execFileSync('systemctl', ['start', '--no-block', unit]);
    } catch {
      note(`${unit} could not be started.`);
    }
  }
}

/** None of these is enabled in the image, so the card has no network unless the config needs one. */
export function wantedUnits({ wifi, ssh, helper, playback }: Config): string[] {
  const units = [
    ...(ssh.authorized_keys.length === 0 ? [] : ['ssh.service']),
    ...(helper.enabled ? ['avahi-daemon.service', 'lytte-web.socket'] : []),
  ];
  return units.length > 0 || wifi.name !== null || playback.allow_remote
    ? ['systemd-networkd.service', 'systemd-resolved.service', ...units]
    : [];
}

/** The config in the file, else the last one that loaded, else the defaults. The supervisor tells of a wrong one. */
async function usableConfig(): Promise<Config> {
  const copy = existsSync(LAST_GOOD_CONFIG) ? readFileSync(LAST_GOOD_CONFIG, 'utf8') : '';
  try {
    const text = await readConfigText(SYSTEM_CONFIG);
    const { config, warnings } = parseConfig(text, SYSTEM_CONFIG);
    warnings.forEach(note);
    if (text !== copy) keepCopy(text);
    return config;
  } catch {
    try {
      return parseConfig(copy, SYSTEM_CONFIG).config;
    } catch {
      return parseConfig('', SYSTEM_CONFIG).config;
    }
  }
}

function keepCopy(text: string): void {
  try {
    writeFileSync(`${LAST_GOOD_CONFIG}.new`, text, { mode: 0o600, flush: true });
    renameSync(`${LAST_GOOD_CONFIG}.new`, LAST_GOOD_CONFIG);
  } catch (error) {
    console.error(`no copy of the config was kept: ${messageOf(error)}`);
  }
}

function setTimeZone(wanted: string): void {
  const zone = findTimeZone(wanted, readFileSync(`${ZONES}/tzdata.zi`, 'utf8'));
  if (zone === null) {
    note(`${SYSTEM_CONFIG}: time_zone: "${wanted}" is not known. Try your country's capital, as in "Europe/Oslo".`);
    return;
  }
  rmSync('/etc/localtime', { force: true });
  symlinkSync(`${ZONES}/${zone}`, '/etc/localtime');
}
