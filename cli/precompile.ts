/** Run after building, and after installing. ../src/system/bundles.ts tells why. */
import { setFlagsFromString } from 'node:v8';
import { forgetCompiled, saveCompiled } from '../src/system/bundles.ts';
import { tuneForSize } from '../src/system/memory.ts';

function eagerly<T>(work: () => T): T {
  setFlagsFromString('--no-lazy');
  const result = work();
  setFlagsFromString('--lazy');
  return result;
}

forgetCompiled();
saveCompiled('lytte-main.cjs', eagerly);
tuneForSize();
saveCompiled('reader-inline.cjs', eagerly);
