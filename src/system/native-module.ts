import { join } from 'node:path';
import { LytteError, messageOf } from '../errors.ts';
import { packageRoot } from '../package-root.ts';

let loaded: object | undefined;

/** Loads lytte's C++ on first use. The caller names the type of the part that it uses. */
export function nativeModule<Part>(): Part {
  if (loaded) return loaded as Part;
  const module = { exports: {} };
  try {
    process.dlopen(module, join(packageRoot, 'build/Release/lytte.node'));
  } catch (error) {
    throw new LytteError('no_engine', `can't load the sound engine (${messageOf(error)}); run scripts/run to build it`);
  }
  return (loaded = module.exports) as Part;
}
