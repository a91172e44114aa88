#!/usr/bin/env node
import { Cli, Command, Option } from 'clipanion';
import { parseAction } from '../src/actions/line.ts';
import { isActionName } from '../src/actions/table.ts';
import { commandWords, dispatch, usageError } from './arguments.ts';
import { perform } from './ctl/perform.ts';
import { actionsIn, sortWords } from './ctl/words.ts';
import { runCommand } from './report.ts';

declare const LYTTE_VERSION: string;

class Control extends Command {
  socket = Option.String('--socket');
  config = Option.String('--config');
  json = Option.Boolean('--json', false);
  words = Option.Rest();

  async execute(): Promise<number> {
    if (this.words[0] === 'tui') {
      if (this.words.length > 1 || this.json) throw usageError('lytte-ctl', 'tui takes only --socket and --config');
      return (await import('./tui/tui.ts')).tui(this);
    }
    if (this.config !== undefined) throw usageError('lytte-ctl', '--config is for tui only');
    const actions = actionsIn(this.words);
    if (actions.length === 0) throw usageError('lytte-ctl', 'give an action, such as play or status');
    return perform(actions, this);
  }
}

runCommand('lytte-ctl', async () => {
  const { options, words } = sortWords(commandWords());
  const [name] = words;
  if (options.includes('--version')) {
    process.stdout.write(`${LYTTE_VERSION}\n`);
  } else if (options.includes('--help') || options.includes('-h') || name === 'help') {
    const topic = name === 'help' ? words[1] : name;
    if (topic !== undefined && topic !== 'tui' && !isActionName(topic)) parseAction([topic]);
    process.stdout.write(
      (await import('./help.ts')).ctlHelp(topic !== undefined && isActionName(topic) ? topic : null),
    );
  } else {
    return dispatch(Cli.from(Control, { binaryName: 'lytte-ctl' }), [...options, '--', ...words]);
  }
  return 0;
});
