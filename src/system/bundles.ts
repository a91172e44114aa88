/**
 * Loads the bundles that the first word waits for. V8 takes longer to compile one than lytte takes to read a book, so
 * each is compiled ahead, on the machine where it is installed. Where that has not been done, it is compiled now.
 */
import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { packageRoot } from '../package-root.ts';

const BUNDLES = join(packageRoot, 'dist');
const COMPILED = join(BUNDLES, 'compiled');

type Require = (name: string) => unknown;

/** V8 checks its own version and flags, but of the source only its length. */
function compiledFile(name: string): string {
  const { size, mtimeMs } = statSync(join(BUNDLES, name));
  return join(COMPILED, [name, size, Math.floor(mtimeMs / 1000), process.arch, process.version].join('-'));
}

function compile(name: string, cachedData?: Buffer): Script {
  const filename = join(BUNDLES, name);
  const source = `(function (module, exports, require, __dirname) {${readFileSync(filename, 'utf8')}\n})`;
  return new Script(source, { filename, cachedData });
}

function readCompiled(name: string): Buffer | undefined {
  try {
    return readFileSync(compiledFile(name));
  } catch {
    return undefined;
  }
}

/** Runs a bundle, in `context` if one is given, and returns its exports. */
export function runBundle(name: string, require: Require, context?: object): unknown {
  const script = compile(name, readCompiled(name));
  const run = (context ? script.runInContext(context) : script.runInThisContext()) as (...given: unknown[]) => void;
  const module = { exports: {} };
  run(module, module.exports, require, BUNDLES);
  return module.exports;
}

export function forgetCompiled(): void {
  rmSync(COMPILED, { recursive: true, force: true });
}

/** V8's flags must be those that the bundle will be loaded under. `eagerly` makes it compile every function at once. */
export function saveCompiled(name: string, eagerly: (work: () => Script) => Script): void {
  const file = compiledFile(name);
  mkdirSync(COMPILED, { recursive: true });
  // V8 would crash on a file that a power cut had left half written.
  writeFileSync(`${file}.new`, eagerly(() => compile(name)).createCachedData(), { flush: true });
  renameSync(`${file}.new`, file);
}
