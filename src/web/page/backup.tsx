/** Saving the export to the phone, and restoring it. */
import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { messageOf } from '../../errors.ts';
import { Card } from './controls.tsx';
import { sentence } from './format.ts';
import { usePlayer } from './player-context.ts';
import { run } from './requests.ts';

/** A larger file is something else, such as a film, and reading it could end the page. */
const MAX_FILE_BYTES = 64 << 20;

async function save(): Promise<string> {
  const { result } = await run('export');
  const href = URL.createObjectURL(new Blob([JSON.stringify(result)], { type: 'application/json' }));
  const download = `lytte-places-${new Date().toISOString().slice(0, 10)}.json`;
  Object.assign(document.createElement('a'), { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  return `Saved as ${download}.`;
}

async function readExport(file: File): Promise<{ books: unknown[] }> {
  try {
    const whole = JSON.parse(file.size <= MAX_FILE_BYTES ? await file.text() : '') as { books: unknown[] };
    if ('lytte_export' in whole && Array.isArray(whole.books)) return whole;
  } catch {
    // The same message suits a file that isn't JSON.
  }
  throw new Error(`the file ${file.name} is not a copy of lytte’s places`);
}

/** One book to a request, since a whole store may be longer than a line may be. */
async function restore(file: File): Promise<string> {
  const whole = await readExport(file);
  // A copy with no books still holds the settings.
  if (whole.books.length === 0) await run('import', JSON.stringify(whole));
  for (const [index, book] of whole.books.entries()) {
    await run('import', JSON.stringify({ ...whole, books: [book] })).catch((error: unknown) => {
      throw new Error(`${messageOf(error)}; ${index} of ${whole.books.length} books were restored`);
    });
  }
  return `Restored ${whole.books.length} ${whole.books.length === 1 ? 'book' : 'books'}.`;
}

export function Backup(): JSX.Element {
  const { tell } = usePlayer();
  const picker = useRef<HTMLInputElement>(null);
  const report = (work: Promise<string>): void =>
    void work.then(
      (text) => tell({ text }),
      (error: unknown) => tell({ text: sentence(messageOf(error)), isError: true }),
    );
  const onChange = (): void => {
    const file = picker.current!.files?.[0];
    if (file) report(restore(file));
    // Otherwise choosing the same file again would not count as a change.
    picker.current!.value = '';
  };
  return (
    <Card title="Places and bookmarks">
      <p class="quiet">Keep a copy, in case the memory card fails. Restoring merges: the place heard last wins.</p>
      <div class="buttons">
        <button onClick={() => report(save())}>Save a copy</button>
        <button onClick={() => picker.current!.click()}>Restore a copy</button>
      </div>
      <input ref={picker} type="file" accept=".json,application/json" hidden onChange={onChange} />
    </Card>
  );
}
