/** What `lytte` takes. Its help, manual and completion are made from this. */
export interface CommandUsage {
  /** Empty for the supervisor. */
  name: string;
  synopsis: string;
  summary: string;
  options: [option: string, summary: string][];
}

const CONFIG: [string, string] = ['--config FILE', 'Read this config, not the one in ~/.config/lytte or /etc/lytte'];
const SOCKET: [string, string] = ['--socket PATH', "Use this supervisor's socket"];

export const LYTTE_COMMANDS: CommandUsage[] = [
  {
    name: '',
    synopsis: '[OPTION...] [PATH]',
    summary: 'Run the supervisor. With no PATH it waits for `lytte-ctl load`',
    options: [
      CONFIG,
      ['--sink DESCRIPTION', 'Play into this GStreamer sink'],
      ['--record FILE', 'Record to a WAV file in real time, in place of a sound device'],
      ['--play', 'Start playing, whatever start_paused says'],
      ['--at TARGET', 'Start there, not at the stored place'],
      ['--last', 'Load the path that was loaded last'],
      ['--lenient', 'If the config is wrong, use the last one that loaded, and say so'],
      ['--sticks FOLDER', 'Be an appliance: take up the sticks mounted under this folder'],
    ],
  },
  {
    name: 'inspect',
    synopsis: '[--json] PATH',
    summary: 'Show what would be played, in what order, and what is wrong',
    options: [CONFIG, ['--json', 'Print JSON']],
  },
  {
    name: 'prepare',
    synopsis: '[--force] PATH',
    summary: 'Write audiobook.json for a folder',
    options: [CONFIG, ['--force', 'Overwrite one that is there']],
  },
  {
    name: 'doctor',
    synopsis: '[--sound]',
    summary: "Check this machine's set-up, and give a cure for each failure",
    options: [CONFIG, ['--sound', 'Also play a test sound']],
  },
  {
    name: 'watch',
    synopsis: '[--socket PATH]',
    summary: 'Load the sticks that a desktop mounts into a running supervisor',
    options: [CONFIG, SOCKET],
  },
  {
    name: 'web',
    synopsis: '[--listen HOST:PORT] [--socket PATH]',
    summary: "Serve the helper's page for a running supervisor",
    options: [
      CONFIG,
      SOCKET,
      ['--listen HOST:PORT', 'Listen here, not on 127.0.0.1:8537. For a phone, give 0.0.0.0:8537'],
      ['--idle DURATION', 'Exit after so long with no connection. On a socket from systemd the default is 2m'],
    ],
  },
  {
    name: 'mpris',
    synopsis: '[--socket PATH]',
    summary: "Let a desktop's media keys, panel and playerctl control a running supervisor",
    options: [CONFIG, SOCKET],
  },
];
