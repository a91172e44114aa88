import { accessSync, constants, copyFileSync, existsSync, mkdtempSync, statfsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { stateFolder } from '../../src/config/paths.ts';
import { codeOf, LytteError, messageOf } from '../../src/errors.ts';
import { isDamage, openOnDisk } from '../../src/store/connection.ts';
import { outputOf } from './appliance.ts';
import { AS_ROOT, fail, type Finding, note, ok, type Patient, REINSTALL } from './finding.ts';

const SYSTEM_STORE = '/var/lib/lytte/store';
const LEAST_FREE_BYTES = 4 << 20;
/** tmpfs and overlayfs, by statfs's numbers. */
const FORGETFUL = [0x01021994, 0x794c7630];

/** Opens a copy, because even a reader of SQLite makes and changes files beside the store. */
function countBooks(path: string, scratch: string): number {
  const copy = join(mkdtempSync(join(scratch, 'store-')), 'store');
  copyFileSync(path, copy);
  if (existsSync(`${path}-wal`)) copyFileSync(`${path}-wal`, `${copy}-wal`);
  const connection = openOnDisk(copy);
  try {
    const verdict = connection.db.pragma('integrity_check(1)', { simple: true }) as string;
    if (verdict !== 'ok') throw new LytteError('damaged', verdict);
    return connection.get<{ count: number }>('SELECT count(*) AS count FROM books')!.count;
  } finally {
    connection.db.close();
  }
}

function checkContents(path: string, { scratch, isOutsider }: Patient): Finding {
  for (let tries = 1; ; tries++) {
    try {
      return ok(`${path} is sound, and holds ${countBooks(path, scratch)} book(s)`);
    } catch (error) {
      // A copy that is made while the supervisor writes may be torn.
      if (tries < 3) continue;
      const code = codeOf(error);
      if (code === 'ENOENT' || code === 'ENOTDIR') return ok(`${path} will be made when lytte first runs`);
      if (code === 'EACCES' && isOutsider) return note(`you may not read ${path}; ${AS_ROOT}`);
      const text = `${path} can't be used: ${messageOf(error).split('\n')[0]}`;
      if (code === 'foreign_store') return fail(text, 'upgrade lytte, or set store_path to another file');
      if (isDamage(error)) return fail(text, 'restart lytte: it sets the file aside and recovers what can be read');
      return fail(
        text,
        code?.startsWith('E') && !code.startsWith('ERR_') ? 'check its permissions and its disk' : REINSTALL,
      );
    }
  }
}

async function checkDisk(path: string, { isAppliance, isOutsider }: Patient): Promise<Finding[]> {
  let folder = dirname(path);
  while (!existsSync(folder)) folder = dirname(folder);
  const unsaved = (reason: string, cure: string): Finding[] => [fail(`places can't be saved: ${reason}`, cure)];
  if (!statSync(folder).isDirectory()) return unsaved(`${folder} is not a folder`, 'set store_path to another place');
  const existing = [folder, path].filter((each) => existsSync(each));
  try {
    for (const each of existing) accessSync(each, constants.W_OK);
  } catch (error) {
    if (codeOf(error) === 'EROFS') return unsaved(`${folder} is read-only`, 'put store_path on a writable file system');
    if (!isOutsider) return unsaved(`you may not write in ${folder}`, 'change its owner, or set store_path');
  }
  const { bavail, bsize, type } = statfsSync(folder);
  if (bavail * bsize < LEAST_FREE_BYTES) return unsaved(`the disk of ${folder} is full`, 'make room on it');
  if (!isAppliance) return [];
  if (FORGETFUL.includes(type)) {
    return unsaved(
      `${folder} is lost when the power goes`,
      'mount a writable partition there, as docs/appliance.md shows',
    );
  }
  const service = await outputOf('id', '-u', 'lytte');
  const isOthers = service !== '' && existsSync(path) && statSync(path).uid !== Number(service);
  return isOthers ? unsaved(`${path} is not the user lytte's`, `sudo chown lytte: ${path}*`) : [];
}

export async function checkStore(patient: Patient): Promise<Finding[]> {
  const given = patient.config.store_path ?? (patient.isAppliance ? SYSTEM_STORE : join(stateFolder(), 'store'));
  const path = existsSync(`${given}/`) ? join(given, 'store') : given;
  const disk = await checkDisk(path, patient);
  return disk.length > 0 && !existsSync(path) ? disk : [checkContents(path, patient), ...disk];
}
