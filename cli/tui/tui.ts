/** `lytte-ctl tui`. It knows the supervisor only through the socket. */
import { loadConfig } from '../../src/config/load.ts';
import { Client } from '../../src/control/client.ts';
import { LytteError } from '../../src/errors.ts';
import { EXIT } from '../report.ts';
import { Input } from './input.ts';
import { Keymap } from './keys.ts';
import { layOut } from './layout.ts';
import { Link } from './link.ts';
import { Model } from './model.ts';
import { Screen } from './screen.ts';

const POLL_MILLISECONDS = 1000;

export async function tui(options: { socket?: string; config?: string }): Promise<number> {
  const { config, warnings } = await loadConfig(options.config);
  const first = await Client.connect(options.socket);
  if (!process.stdin.isTTY || !process.stdout.isTTY || process.env.TERM === 'dumb') {
    throw new LytteError('usage', 'tui needs a terminal; over SSH, use ssh -t');
  }

  const link = new Link(options.socket);
  const keymap = new Keymap(config.tui.keys);
  const screen = await Screen.create();
  let drawing: NodeJS.Immediate | null = null;
  const draw = (): void => {
    drawing = null;
    const { lines, cursor } = layOut(model, keymap, screen.size);
    screen.draw(lines, cursor);
  };
  const model = new Model(link, config.tui.waveform, () => (drawing ??= setImmediate(draw)));
  const redraw = (): void => (screen.forget(), model.changed());

  await new Promise<void>((close) => {
    const input = new Input(model, keymap, link, close);
    screen.open({
      key: (key) => (key === 'ctrl+l' && !keymap.lineFor(key) ? redraw() : input.press(key)),
      resized: redraw,
    });
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => close());
    process.stdin.on('end', close).on('error', () => close());
    setInterval(() => model.poll(), POLL_MILLISECONDS);
    void link.follow(first, (status) => {
      model.update(status);
      const warning = warnings.splice(0).find((text) => text.includes(' tui.'));
      if (warning) model.message = { text: warning, isFailure: true };
    });
  });
  return EXIT.done;
}
