import { resolve } from 'node:path';
import { joinLine, parseAction, splitLine } from '../../src/actions/line.ts';
import { type ViewCommand, viewCommandIn } from '../../src/config/terminal-keys.ts';
import { LytteError, messageOf } from '../../src/errors.ts';
import { show } from '../ctl/show.ts';
import { charactersOf } from './cells.ts';
import { BEGINS_TARGET, type Keymap } from './keys.ts';
import type { Link } from './link.ts';
import type { Model, Page, Prompt } from './model.ts';
import { TAB_NAMES } from './rows.ts';

/** What each key does, given what is on the screen. */
export class Input {
  constructor(
    private readonly model: Model,
    private readonly keymap: Keymap,
    private readonly link: Link,
    private readonly close: () => void,
  ) {}

  press(key: string): void {
    const { model } = this;
    const line = this.keymap.lineFor(key);
    model.message = null;
    if (key === 'ctrl+c') this.close();
    else if (model.prompt) this.edit(model.prompt, key);
    else if (model.page) this.turn(model.page, viewCommandIn(line ?? ''));
    else if (line !== undefined) this.run(line);
    else if (BEGINS_TARGET.test(key)) model.prompt = { kind: 'target', text: key };
    model.changed();
  }

  private run(line: string): void {
    const command = viewCommandIn(line);
    if (command) return this.steer(command);
    this.send(line).catch((error: unknown) => {
      this.model.message = { text: messageOf(error), isFailure: true };
      this.model.changed();
    });
  }

  private async send(line: string): Promise<void> {
    const { model } = this;
    const given = splitLine(line);
    const actions = given.map(parseAction);
    const last = actions.at(-1);
    if (!last) return;
    const unfit = actions.find(({ name }) => name === 'import' || name === 'export');
    if (unfit) throw new LytteError('usage', `run lytte-ctl ${unfit.name} from a shell`);
    // The supervisor's working directory isn't ours.
    const words = actions.map((action, at) =>
      'path' in action && action.path ? [action.name, resolve(action.path)] : given[at]!,
    );
    const reply = await this.link.send(joinLine(words));
    const tab = TAB_NAMES.find((name) => name === last.name);
    if (tab && Array.isArray(reply.result)) model.show(tab);
    else if (reply.result !== undefined) {
      const text = show(last.name, reply);
      if (text.includes('\n')) model.page = { kind: 'text', text, top: 0 };
      else model.message = { text, isFailure: false };
    }
    model.poll();
    model.changed();
  }

  private steer(command: ViewCommand): void {
    const { model } = this;
    const distance = distanceOf(command, model.list.height);
    if (distance !== undefined) return model.list.move(model.rows(), distance);
    switch (command) {
      case 'current':
        return model.list.follow();
      case 'choose':
        return this.choose();
      case 'next_tab':
      case 'previous_tab': {
        const at = TAB_NAMES.indexOf(model.tab) + (command === 'next_tab' ? 1 : -1);
        return model.show(TAB_NAMES.at(at % TAB_NAMES.length)!);
      }
      case 'waveform':
        return model.toggleWaveform();
      case 'prompt':
        return void (model.prompt = { kind: 'action', text: '' });
      case 'keys':
        return void (model.page = { kind: 'keys', top: 0 });
      default:
        return this.close();
    }
  }

  private choose(): void {
    const { model } = this;
    const { list } = model;
    const rows = model.rows();
    const row = rows[list.cursorIn(rows)];
    if (!row) return;
    if (row.action) this.run(joinLine([row.action]));
    else model.page = { kind: 'text', text: `${row.label}\n${row.text}`, top: 0 };
  }

  /** A key that doesn't scroll a page closes it. */
  private turn(page: Page, command: ViewCommand | undefined): void {
    const distance = command && distanceOf(command, this.model.list.height);
    if (distance === undefined) this.model.page = null;
    else page.top = Math.max(0, page.top + distance);
  }

  private edit(prompt: Prompt, key: string): void {
    const { kind, text } = prompt;
    if (key === 'enter' || key === 'escape' || (key === 'backspace' && text === '')) this.model.prompt = null;
    else if (key === 'backspace') prompt.text = charactersOf(text).slice(0, -1).join('');
    else if (key === 'ctrl+u') prompt.text = '';
    else if (key === 'space' || [...key].length === 1) prompt.text += key === 'space' ? ' ' : key;
    if (key !== 'enter' || text.trim() === '') return;
    if (kind === 'target') this.run(joinLine([['navigate', text]]));
    else this.run(text.trim() === 'q' ? 'view close' : text.trim());
  }
}

function distanceOf(command: ViewCommand, height: number): number | undefined {
  const distances = { up: -1, down: 1, page_up: -height, page_down: height, first: -Infinity, last: Infinity };
  return (distances as Partial<Record<ViewCommand, number>>)[command];
}
