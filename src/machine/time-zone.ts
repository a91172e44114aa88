/**
 * The time zone that someone means by "Europe/Oslo", "oslo" or "New York", or null if there is none.
 * `database` is the text of tzdata.zi, where "Z NAME ..." defines a zone and "L TARGET NAME" another name for one.
 */
export function findTimeZone(wanted: string, database: string): string | null {
  const plain = (name: string): string =>
    name.normalize('NFD').replace(/\p{M}/gu, '').trim().replaceAll(' ', '_').toLowerCase();
  const zones = [...database.matchAll(/^(?:Z (\S+)|L (\S+) (\S+))/gm)].map(([, zone, target, alias]) => ({
    name: plain(zone ?? alias!),
    // Debian leaves out the files of many old names, so an alias is given as its target.
    file: zone ?? target!,
  }));
  const key = plain(wanted);
  const found = zones.find(({ name }) => name === key) ?? zones.find(({ name }) => name.endsWith(`/${key}`));
  return found?.file ?? null;
}
