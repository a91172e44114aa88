import { nativeModule } from './native-module.ts';

/** What Node has no call for. */
export interface SystemCalls {
  /** At once. `process.exit` would wait for a read that a dying stick never answers. */
  exit(status: number): never;
  /** Gives back what malloc holds unused, and lets go of the pages of Node's own program until they are used again. */
  trimMemory(): void;
  /** To a Unix datagram socket, which Node has no way to reach. False if it wasn't sent. */
  sendDatagram(path: string, text: string): boolean;
}

let calls: SystemCalls | undefined;

export function systemCalls(): SystemCalls {
  return (calls ??= nativeModule<{ systemCalls(): SystemCalls }>().systemCalls());
}
