import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync } from 'node:fs';
import { parse, TomlError } from 'smol-toml';
import { nearest } from '../actions/nearest.ts';
import { codeOf, LytteError, messageOf } from '../errors.ts';
import { Field, isTable, type Spot, within, wrong } from './fields.ts';
import { withLayout } from './layout.ts';
import { configFiles } from './paths.ts';
import { type Config, SCHEMA } from './schema.ts';
import { retyped } from './typography.ts';

export interface LoadedConfig {
  config: Config;
  /** Null: there is none, and all is as by default. */
  file: string | null;
  warnings: string[];
}

/** Throws `bad_config`, naming the file, the key and what is allowed. */
export async function loadConfig(given: string | undefined): Promise<LoadedConfig> {
  const file = configFile(given);
  return parseConfig(file === null ? '' : await readConfigText(file), file);
}

export function configFile(given: string | undefined): string | null {
  return given ?? configFiles().find((path) => existsSync(path)) ?? null;
}

/** `file` is named in messages, and relative paths count from its folder. */
export function parseConfig(text: string, file: string | null): LoadedConfig {
  const warnings: string[] = [];
  const top = { file: file ?? '', key: '' };
  const table = withLayout(parseToml(text, top.file), within(top, 'layout'));
  const config = readSection(SCHEMA, table, top, warnings) as Config;
  const { min_volume, max_volume } = config.playback;
  if (min_volume > max_volume) {
    throw wrong({ ...top, key: 'playback.min_volume' }, `it must be no more than max_volume, which is ${max_volume}`);
  }
  const { led_pin, mapping } = config.gpio;
  const shared = mapping.find(({ button, modifier }) => led_pin !== null && [button, modifier].includes(led_pin));
  if (shared) throw wrong({ ...top, key: 'gpio.led_pin' }, `it must be a pin of its own, but "${shared.name}" uses it`);
  return { config, file, warnings };
}

export async function readConfigText(file: string): Promise<string> {
  let bytes;
  try {
    bytes = readFileSync(file);
  } catch (error) {
    const reason = { ENOENT: 'there is no such file', EISDIR: 'it is a folder', EACCES: 'no permission to read it' };
    throw new LytteError('bad_config', `${file}: ${reason[codeOf(error) as keyof typeof reason] ?? messageOf(error)}`);
  }
  if (isUtf8(bytes) && !bytes.includes(0) && !bytes.includes(0x1a)) return bytes.toString().replace(/^\ufeff+/, '');
  const { decodeAs, decodeText } = await import('../formats/text.ts');
  // These two bytes are the curly quotes of TextEdit's "Western (Mac OS Roman)".
  const isMacRoman = /= *(\xd2.*[\xd3"]|".*\xd3) *$/m.test(bytes.toString('latin1'));
  return isMacRoman ? decodeAs(bytes, 'macintosh') : decodeText(bytes);
}

/** A line that is not valid gets a second try with its typography undone. Valid lines are never changed. */
function parseToml(text: string, file: string): Record<string, unknown> {
  if (text.startsWith('{\\rtf')) {
    const cure = 'save it as plain text (in TextEdit: Format, Make Plain Text)';
    throw new LytteError('bad_config', `${file}: it was saved as rich text; ${cure}`);
  }
  const lines = text.split(/\r\n?|\n/);
  for (;;) {
    try {
      return parse(lines.join('\n'));
    } catch (error) {
      if (!(error instanceof TomlError)) throw error;
      const line = lines[error.line - 1] ?? '';
      if (retyped(line) === line) throw syntaxError(file, line, error);
      lines[error.line - 1] = retyped(line);
    }
  }
}

function syntaxError(file: string, line: string, error: TomlError): LytteError {
  const shown = line.trim().replace(/(password\W).*/i, '$1...');
  const reason = error.message.split('\n')[0]!.replace('Invalid TOML document: ', '');
  return new LytteError(
    'bad_config',
    `${file}: line ${error.line} (${shown.slice(0, 80)}) is not valid TOML: ${reason}`,
  );
}

function keysOf(section: object, prefix: string): string[] {
  return Object.entries(section).flatMap(([name, inner]: [string, object]) => [
    prefix + name,
    ...(inner instanceof Field ? [] : keysOf(inner, `${prefix}${name}.`)),
  ]);
}

function readSection(section: object, table: unknown, spot: Spot, warnings: string[]): unknown {
  if (!isTable(table)) throw wrong(spot, `it must be a table, begun with [${spot.key}]`);
  for (const name of Object.keys(table).filter((name) => !Object.hasOwn(section, name))) {
    // Looks in every section, the key's own first: a right key under the wrong heading is a common slip.
    const known = [...keysOf(section, spot.key && `${spot.key}.`), ...keysOf(SCHEMA, '')];
    const leaves = known.map((key) => key.split('.').at(-1)!);
    const guess = known[leaves.indexOf(nearest(name, leaves))]!;
    warnings.push(`${spot.file}: unknown key ${within(spot, name).key} is ignored; did you mean ${guess}?`);
  }
  const values = Object.entries(section).map(([name, inner]: [string, object]) => {
    const [value, here] = [table[name], within(spot, name)];
    if (!(inner instanceof Field)) return [name, readSection(inner, value ?? {}, here, warnings)];
    return [name, (value === undefined ? inner.fallback : inner.read(value, here)) as unknown];
  });
  return Object.fromEntries(values);
}
