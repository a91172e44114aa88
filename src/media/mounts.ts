import { readFileSync } from 'node:fs';

/** Oldest first. `device` is MAJOR:MINOR. */
export function mounts(): { point: string; device: string }[] {
  const unescape = (field: string): string =>
    field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
  return readFileSync('/proc/self/mountinfo', 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => line.split(' '))
    .map(([, , device = '', , point = '']) => ({ point: unescape(point), device }));
}

/** The mount points below `folder`, newest first. */
export function mountsUnder(folder: string): string[] {
  const points = mounts().flatMap(({ point }) => (point.startsWith(`${folder}/`) ? [point] : []));
  return [...new Set(points.reverse())];
}
