/** The addon's calls for pins and keys. A failure throws with the system's `code`, such as EBUSY. */
import { nativeModule } from '../system/native-module.ts';

export interface Edge {
  button: number;
  down: boolean;
}

export interface ChipInfo {
  label: string;
  lines: number;
  /** Whether the kernel has version 2 of the character device, which came with Linux 5.10. */
  hasV2: boolean;
}

export interface ButtonWiring {
  activeLow: boolean;
  bias: 'pull_up' | 'pull_down' | 'none';
  /** Seconds that a level must last to count. */
  debounce: number;
}

export interface SysfsPin {
  pin: number;
  /** Its open `value` file. */
  value: number;
  active: boolean;
}

interface InputCalls {
  /** Polls in the event loop. After `broken` there are no more calls. Call the result before closing `fd`. */
  whenReadable: (fd: number, callback: (broken: boolean) => void) => () => void;

  /** Unlike `fs.watch` it ignores writes, which are constant in /dev. */
  openFolderWatch: () => number;
  /** Makes `watch` readable when a file in the folder comes, goes or has its permissions changed. */
  watchFolder: (watch: number, path: string) => void;

  chipInfo: (chip: number) => ChipInfo;
  /** Who holds a line, by their own account. May be empty. */
  lineUser: (chip: number, pin: number) => string;
  /**
   * Takes all of the lines or none, and holds them until the returned descriptor is closed. An output starts inactive.
   * An input gets its bias, but reports nothing before `detectEdges`.
   */
  requestLines: (chip: number, pins: number[], spec: ButtonWiring | { output: true; activeLow: boolean }) => number;
  /** Starts debouncing, from the level that each line has now, and makes edges readable by `readPins`. */
  detectEdges: (lines: number, wiring: ButtonWiring) => void;
  /** `index` counts among the pins of the request. */
  isActive: (lines: number, index: number) => boolean;
  setActive: (line: number, active: boolean) => void;
  /** Takes over one pin or more. The result is for `readPins`, and misses no edge while JavaScript is busy. */
  queueEdges: (pins: SysfsPin[], debounce: number) => number;
  readPins: (lines: number) => Edge[];

  /** Asks the kernel to send this reader no other keys. False if the device has none of them. */
  selectKeys: (device: number, codes: number[]) => boolean;
  /** Leaves out the keyboard's own repeats. `overrun`: some edges were lost here. */
  readKeys: (device: number) => (Edge | 'overrun')[];
}

export const native = nativeModule<{ inputCalls(): InputCalls }>().inputCalls();
