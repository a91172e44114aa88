import { bashForCtl, bashForLytte } from './bash.ts';
import { ctlManual, lytteManual } from './man.ts';
import { zshForCtl, zshForLytte } from './zsh.ts';

/** The text of each file that the build puts under dist/share. */
export function sharedFiles(version: string): Record<string, string> {
  return {
    'bash-completion/completions/lytte': bashForLytte(),
    'bash-completion/completions/lytte-ctl': bashForCtl(),
    'zsh/vendor-completions/_lytte': zshForLytte(),
    'zsh/vendor-completions/_lytte-ctl': zshForCtl(),
    'man/man1/lytte.1': lytteManual(version),
    'man/man1/lytte-ctl.1': ctlManual(version),
  };
}
