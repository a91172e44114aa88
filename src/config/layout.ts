/** `layout = "NAME"`: one of the files in layouts/, taken as the starting point for a config's own keys. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'smol-toml';
import { packageRoot } from '../package-root.ts';
import { Field, isTable, type Spot, wrong } from './fields.ts';

type Table = Record<string, unknown>;

const FOLDER = join(packageRoot, 'layouts');

/** Capitals, and spaces in place of hyphens, are accepted. The value is the file's own name. */
export const layoutName = new Field<string | null>(null, '', (value, spot) => {
  if (value === '') return null;
  const names = readdirSync(FOLDER).flatMap((file) => /^(.+)\.toml$/.exec(file)?.[1] ?? []);
  const name =
    typeof value === 'string'
      ? value
          .trim()
          .toLowerCase()
          .replace(/[\s_–—]+/g, '-')
      : '';
  if (names.includes(name)) return name;
  const allowed = names.map((known) => `"${known}"`).join(' or ');
  throw wrong(spot, `${JSON.stringify(value).slice(0, 80)} is not allowed; it must be ${allowed}`);
});

/** The table of a config file, with the keys of the layout that it names added wherever it has none of its own. */
export function withLayout(table: Table, spot: Spot): Table {
  const name = table.layout === undefined ? null : layoutName.read(table.layout, spot);
  return name === null ? table : merged(parse(readFileSync(join(FOLDER, `${name}.toml`), 'utf8')), table);
}

function merged(under: Table, over: Table): Table {
  const overriding = Object.entries(over).map(([key, value]): [string, unknown] => {
    const beneath = under[key];
    return [key, isTable(beneath) && isTable(value) ? merged(beneath, value) : value];
  });
  return { ...under, ...Object.fromEntries(overriding) };
}
