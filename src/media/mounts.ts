import { readFileSync } from 'node:fs';

/** The mount points below `folder`, newest first. */
export function mountsUnder(folder: string): string[] {
  const unescape = (field: string): string =>
    field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  const points = readFileSync('/proc/self/mountinfo', 'utf8')
    .split('\n')
    .map((line) => unescape(line.split(' ')[4] ?? ''))
    .filter((point) => point.startsWith(`${folder}/`));
  return [...new Set(points.reverse())];
}
