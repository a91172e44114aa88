/** A leading dot hides a name, but an ellipsis begins a title. */
const HIDDEN = /^\.(?!\.\.)/;

const SYSTEM_NAMES = new RegExp(
  `^(${[
    '__MACOSX|Network Trash Folder|Temporary Items|TheVolumeSettingsFolder|Icon\\r',
    '\\$RECYCLE\\.BIN|RECYCLER|RECYCLED|System Volume Information|\\$Extend|FOUND\\.\\d{3}|Thumbs\\.db|desktop\\.ini',
    'lost\\+found|LOST\\.DIR',
    '@eaDir|#recycle|#snapshot|@Recycle|@Recently-Snapshot',
  ].join('|')})$`,
  'i',
);

/** Whether a file or folder name is something that macOS, Windows, Linux, Android or a NAS left behind. */
export function isLitter(name: string): boolean {
  return HIDDEN.test(name) || SYSTEM_NAMES.test(name);
}
