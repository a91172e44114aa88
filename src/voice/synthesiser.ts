import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { codeOf, messageOf } from '../errors.ts';

export const ESPEAK: readonly string[] = 'espeak-ng -b 1 -s 160 -v {language} --stdin -w {file}'.split(' ');

const PICO_VOICES: Partial<Record<string, string>> = {
  en: 'en-GB',
  de: 'de-DE',
  fr: 'fr-FR',
  es: 'es-ES',
  it: 'it-IT',
};
const PATIENCE_MILLISECONDS = 20_000;
const MOST_BYTES = 16 << 20;

/** The synthesisers to try in turn: Pico where it is installed and has the language, and espeak-ng. */
export function synthesisersFor(language: string): (readonly string[])[] {
  const voice = Object.hasOwn(PICO_VOICES, language) ? PICO_VOICES[language] : undefined;
  const hasPico = (): boolean =>
    (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, 'pico2wave')));
  return voice && hasPico() ? [['pico2wave', '-l', voice, '-w', '{file}'], ESPEAK] : [ESPEAK];
}

/** No control character, espeak's [[phonemes]] or SSML tag gets through. */
export function plainText(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}[\]<>]/gu, ' ')
    .replace(/\s+/g, ' ')
    .trim();
}

/** The text goes in on standard input, never as an argument. The WAV comes in `{file}`, or else on standard output. */
export async function synthesise(
  command: readonly string[],
  { text, language, file }: { text: string; language: string; file: string },
  signal: AbortSignal,
): Promise<void> {
  const { execFile } = await import('node:child_process');
  const [program, ...words] = command.map((word) =>
    word.replace(/\{(file|language)\}/g, (_, name) => (name === 'file' ? file : language)),
  );
  const limits = { timeout: PATIENCE_MILLISECONDS, maxBuffer: MOST_BYTES, killSignal: 'SIGKILL' } as const;
  // espeak-ng connects to PulseAudio even when it writes a file, and may start one.
  const env = { ...process.env, PULSE_SERVER: 'unix:/dev/null' };
  const output = await new Promise<Buffer>((resolve, reject) => {
    const child = execFile(program!, words, { ...limits, env, signal, encoding: 'buffer' }, (error, stdout, stderr) => {
      if (!error) return resolve(stdout);
      const reason = stderr.toString().trim().split('\n').at(-1) || messageOf(error);
      reject(new Error(codeOf(error) === 'ENOENT' ? `${program} is not installed` : `${program} failed: ${reason}`));
    });
    child.stdin!.on('error', () => undefined).end(`${plainText(text)}\n`);
  });
  if (!command.some((word) => word.includes('{file}'))) await writeFile(file, output);
}
