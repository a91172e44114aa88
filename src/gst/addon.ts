/** The GStreamer part of the native module. Nothing here blocks on a file or a device. */
import { nativeModule } from '../system/native-module.ts';
import type { DecoderClass } from './native-decoder.ts';
import type { EngineEvent, NativeEngine } from './native-engine.ts';

export interface Addon {
  Decoder: DecoderClass;
  Engine: new (onEvent: (event: EngineEvent) => void) => NativeEngine;
  /** Reads the plugin registry in the background. Until it resolves, `hasElement` blocks. */
  init(): Promise<void>;
  hasElement(name: string): boolean;
  /** Rejects if the description is wrong or, with `open`, if its device can't be opened. */
  checkOutput(description: string, open: boolean): Promise<void>;
}

export function addon(): Addon {
  return nativeModule<Addon>();
}
