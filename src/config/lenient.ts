/** `--lenient`: a slip in the config must not leave the listener with silence. */
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isLytteError, LytteError } from '../errors.ts';
import { configFile, type LoadedConfig, parseConfig, readConfigText } from './load.ts';
import { stateFolder } from './paths.ts';

export interface LenientConfig extends LoadedConfig {
  /** Why the config in use is not the one in the file. */
  trouble: LytteError | null;
}

function copyPath(): string {
  return join(stateFolder(), 'last-good-config.toml');
}

function readCopy(): string | null {
  try {
    return readFileSync(copyPath(), 'utf8');
  } catch {
    return null;
  }
}

/** The copy may hold a Wi-Fi password, so only its owner may read it. */
function keepCopy(text: string): void {
  if (readCopy() === text) return;
  try {
    mkdirSync(stateFolder(), { recursive: true });
    writeFileSync(`${copyPath()}.new`, text, { mode: 0o600, flush: true });
    renameSync(`${copyPath()}.new`, copyPath());
  } catch {
    // The store is on the same disk, and tells the listener if that can't be written.
  }
}

/**
 * The config in the file, else the last one that loaded, else the defaults. `check` throws `bad_config` for a config
 * that parses but can't be used.
 */
export async function loadLeniently(
  given: string | undefined,
  check: (loaded: LoadedConfig) => Promise<void>,
): Promise<LenientConfig> {
  const file = configFile(given);
  const checked = async (text: string): Promise<LoadedConfig> => {
    const loaded = parseConfig(text, file);
    await check(loaded);
    return loaded;
  };
  try {
    const text = file === null ? '' : await readConfigText(file);
    const loaded = await checked(text);
    keepCopy(text);
    return { ...loaded, trouble: null };
  } catch (error) {
    if (!isLytteError(error) || error.code !== 'bad_config') throw error;
    const copy = readCopy();
    const earlier = copy === null ? null : await checked(copy).catch(() => null);
    const instead = earlier ? 'the last config that loaded is in use' : 'the defaults are in use';
    const trouble = new LytteError('bad_config', `${error.message}; ${instead}`);
    return { ...(earlier ?? (await checked(''))), warnings: [], trouble };
  }
}
