/** The listener's settings and other small values, kept in the table `facts`. Null is stored too, so that it survives a merge. */
import type { Connection } from './connection.ts';

export const PREFERENCE_PREFIX = 'preference ';

export function getPreference(connection: Connection, name: string): string | null {
  const row = connection.get<{ value: string }>('SELECT value FROM facts WHERE name = ?', PREFERENCE_PREFIX + name);
  return JSON.parse(row?.value ?? 'null') as string | null;
}

export function putPreference(connection: Connection, name: string, value: string | null): void {
  connection.run('REPLACE INTO facts VALUES (?, ?)', PREFERENCE_PREFIX + name, JSON.stringify(value));
}
