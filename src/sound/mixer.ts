/** Makes a card audible whose mixer starts muted or at zero. */

/** The controls that lie between a program and the loudspeaker. A microphone's playback control is not among them. */
const PLAYBACK_CONTROL =
  /^(Master|PCM|Speaker|Headphones?|Headset|Digital|DAC|Playback|Front|Line ?out|HDMI)( (Playback|Digital))?$/i;
/** Controls for the sockets. The driver mutes one while another is in use. */
const SOCKET_CONTROL = /^(Speaker|Headphone|Front|Line ?out)/i;
/** On amixer's scale for the ear. Some controls amplify at the top, and this stays under that. */
const RAISED_LEVEL = '80%';
const PATIENCE_MILLISECONDS = 3000;

interface Control {
  name: string;
  index: string;
  muted: boolean;
  atZero: boolean;
}

function readControls(contents: string): Control[] {
  return contents.split(/^(?=Simple mixer control )/m).flatMap((text) => {
    const [, name, index] = /^Simple mixer control '(.*)',(\d+)$/m.exec(text) ?? [];
    if (name === undefined || index === undefined) return [];
    const [, least, most] = /^ +Limits:(?: Playback)? (-?\d+) - (-?\d+)/m.exec(text) ?? [];
    const channels = Array.from(text.matchAll(/^ +(?!Limits|Capabilities)[\w ]+: (.*\[.*)$/gm), ([, state]) =>
      state!.replace(/Capture.*/, ''),
    ).filter((state) => state !== '');
    if (channels.length === 0) return [];
    const levels = channels.map((state) => /(-?\d+) \[\d+%\]/.exec(state)?.[1]);
    const atZero = least !== undefined && least !== most && levels.every((level) => level === least);
    return { name, index, atZero, muted: channels.every((state) => state.includes('[off]')) };
  });
}

/**
 * The lines for `amixer --stdin` that make a card audible, given its `amixer scontents`. A level above zero is never
 * changed. While one socket is audible the others stay as they are, since someone may have silenced them on purpose.
 */
export function mixerCommands(contents: string): string[] {
  const all = readControls(contents);
  const known = all.filter(({ name }) => PLAYBACK_CONTROL.test(name));
  // A USB speaker may name its only control after itself.
  const own = all.filter(
    ({ name }) => /^[\w .-]+$/.test(name) && !/mic|line|capture|side|gain|loop|beep|iec958/i.test(name),
  );
  const controls = known.length === 0 && own.length === 1 ? own : known;
  const hasSocket = controls.some(({ name, muted, atZero }) => SOCKET_CONTROL.test(name) && !muted && !atZero);
  return controls
    .filter(({ name, muted, atZero }) => (muted || atZero) && !(hasSocket && SOCKET_CONTROL.test(name)))
    .map(({ name, index, muted, atZero }) =>
      [`sset '${name}',${index} playback`, atZero && RAISED_LEVEL, muted && 'unmute'].filter(Boolean).join(' '),
    );
}

async function amixer(card: number, words: string[], input = ''): Promise<string> {
  const { execFile } = await import('node:child_process');
  return new Promise((resolve, reject) => {
    const options = { timeout: PATIENCE_MILLISECONDS, env: { ...process.env, LC_ALL: 'C' } };
    const child = execFile('amixer', ['-c', String(card), ...words], options, (error: Error | null, stdout) =>
      error ? reject(error) : resolve(stdout),
    );
    child.stdin?.on('error', () => undefined).end(input);
  });
}

/** What would have to be done to make the card audible. Rejects where its mixer can't be read. */
export async function pendingMixerCommands(card: number): Promise<string[]> {
  return mixerCommands(await amixer(card, ['scontents']));
}

export async function makeAudible(card: number): Promise<void> {
  const commands = await pendingMixerCommands(card);
  if (commands.length > 0) await amixer(card, ['-M', '-q', '--stdin'], `${commands.join('\n')}\n`);
}
