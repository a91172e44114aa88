/** What the session does for the player as a whole, with or without a book. */
import type { StickFault } from '../actions/arguments.ts';
import type { SettingName } from '../actions/settings.ts';
import { LytteError } from '../errors.ts';
import type { Context } from './context.ts';
import { DeviceWait } from './device-wait.ts';
import type { Outputs } from './ports.ts';
import type { Transport } from './transport.ts';
import { ExplainedError, noticeOf } from './troubles.ts';

/** A USB sound card may appear this long after the supervisor has started. */
const READY_PATIENCE_SECONDS = 60;

const STICK_FAULTS: Record<StickFault, string> = {
  unknown: "a stick was put in, but it can't be read",
  apfs: "the stick is formatted as APFS, which can't be read; format it as exFAT",
  audio_cd: "this is an audio CD, which can't be played; copy its tracks to a stick as files",
  encrypted: "the stick is encrypted, and can't be read",
  blank: 'the stick or disc is blank',
};

export function stickError(stick: StickFault): ExplainedError {
  return new ExplainedError('unreadable_stick', STICK_FAULTS[stick], { stick });
}

export async function changeSetting(
  { setting, value }: { setting: SettingName; value: string | null },
  outputs: Outputs,
  { loaded }: Transport,
  { settings }: Context,
): Promise<void> {
  if (setting === 'output' && value !== null && value !== 'auto') {
    const names = (await outputs.list()).map(({ name }) => name);
    if (!names.includes(value)) {
      throw new LytteError(
        'no_such_output',
        `there is no output "${value}"; there is ${['auto', ...names].join(', ')}`,
      );
    }
  }
  const heardWith = (): string => JSON.stringify([settings.shaping(), settings.skipped()]);
  const before = heardWith();
  settings.set(setting, value);
  outputs.choose(settings.get('output'));
  if (heardWith() !== before) await loaded?.player.restart();
}

/** The loaded book holds its place in memory, so it is saved first, and follows the import if that wins. */
export async function importProgress(
  json: string,
  transport: Transport,
  { store }: Context,
): Promise<{ books: number }> {
  transport.loaded?.recorder.flush();
  const books = store.importAll(json);
  await followStore(transport);
  if (store.trouble) throw store.trouble;
  return { books };
}

/** Moves the loaded book to the store's place, where something other than its own recorder has changed that. */
export async function followStore(transport: Transport): Promise<void> {
  const { loaded } = transport;
  const stored = loaded?.record.progress();
  if (!loaded || !stored?.place || loaded.recorder.hasSaved(stored)) return;
  await loaded.player.adopt({ ...stored, place: stored.place });
}

/** Without a sound device it waits for one, and then also tells the troubles that nobody could hear. */
export function sayReady(transport: Transport, context: Context): void {
  const say = (): void => {
    if (!transport.loaded && !transport.isLoading) context.tell({ type: 'ready' });
  };
  void context.arbiter.hasDevice().then((present) => {
    if (present) return say();
    const wait = new DeviceWait(context);
    const giveUp = context.clock.after(READY_PATIENCE_SECONDS, () => wait.cancel());
    wait.start(() => {
      giveUp();
      say();
      for (const trouble of context.troubles.list()) context.tell(noticeOf(trouble));
    });
  });
}
