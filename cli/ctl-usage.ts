/** What `lytte-ctl` takes besides the actions. Its help, manual and completion are made from this. */
export const CTL_SYNOPSIS = "[OPTION...] ACTION [ARGUMENT...] [';' ACTION...]";

export const CTL_OPTIONS: [option: string, summary: string][] = [
  ['--socket PATH', "Use this socket, not $LYTTE_SOCKET, your own or the system's"],
  ['--json', 'Print JSON'],
  ['--config FILE', 'For tui: take its keys from this config'],
  ['--help', 'Show help, also for one action'],
];

/** The words that lytte-ctl acts on itself, and never sends. */
export const CTL_COMMANDS: [name: string, summary: string][] = [
  ['tui', 'Open the terminal view, in which ? shows the keys'],
];
