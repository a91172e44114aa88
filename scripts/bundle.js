// Bundles the commands into dist/. CommonJS, because Node starts it sooner than an ES module.
import { execFileSync } from 'node:child_process';
import { chmodSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { build } from 'esbuild';

const root = resolve(import.meta.dirname, '..');
const { bin, version } = JSON.parse(readFileSync(resolve(root, 'package.json'), 'utf8'));

/** Each is a bundle of its own. A dynamic import of one stays a lazy `require`, so the importer never parses it. */
const entryPoints = {
  lytte: 'cli/launch.ts',
  'lytte-main': 'cli/lytte.ts',
  precompile: 'cli/precompile.ts',
  'lytte-ctl': 'cli/lytte-ctl.ts',
  client: 'src/control/client.ts',
  reader: 'src/media/reader-process.ts',
  'reader-inline': 'src/media/reader-inline.ts',
  ffprobe: 'src/formats/audio/ffprobe.ts',
  text: 'src/formats/text.ts',
  inputs: 'src/input/inputs.ts',
  wav: 'src/voice/wav.ts',
  inspect: 'cli/inspect.ts',
  prepare: 'cli/prepare.ts',
  doctor: 'cli/doctor/doctor.ts',
  watch: 'cli/watch/watch.ts',
  'usb-monitor': 'cli/watch/usb-monitor.ts',
  tui: 'cli/tui/tui.ts',
  helper: 'src/helper/service.ts',
  web: 'src/web/web.ts',
  mpris: 'src/mpris/mpris.ts',
  bluetooth: 'src/bluetooth/service.ts',
  machine: 'src/machine/main.ts',
  menu: 'src/menu/menu.ts',
};

/** src/formats/libraries.ts requires these when they are first used. */
const libraries = ['htmlparser2', 'iconv-lite', 'json5', 'yauzl'];

const lazyBundles = {
  name: 'lazy-bundles',
  setup(bundler) {
    bundler.onResolve({ filter: new RegExp(`^(${libraries.join('|')})$`) }, ({ path, importer }) =>
      importer.endsWith('libraries.ts') ? { path: `./${path}.cjs`, external: true } : undefined,
    );
    bundler.onResolve({ filter: /\.ts$/ }, ({ kind, path, resolveDir }) => {
      const entry = Object.entries(entryPoints).find(([, file]) => resolve(root, file) === resolve(resolveDir, path));
      return kind === 'dynamic-import' && entry ? { path: `./${entry[0]}.cjs`, external: true } : undefined;
    });
  },
};

rmSync(resolve(root, 'dist'), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: { ...entryPoints, ...Object.fromEntries(libraries.map((name) => [name, name])) },
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20.19',
  supported: { 'dynamic-import': false },
  define: { 'import.meta.dirname': '__dirname', LYTTE_VERSION: JSON.stringify(version) },
  // better-sqlite3 is told where its addon is, so it never looks for it with this.
  // terminal-kit's widgets are never used, and among its terminal descriptions lies a README.
  // dbus-next can ask X11 for the bus's address, but is always given one.
  external: ['bindings', 'x11', '*/termkit-no-lazy-require.js'],
  loader: { '': 'empty' },
  plugins: [lazyBundles],
  logLevel: 'warning',
});
for (const file of Object.values(bin)) chmodSync(resolve(root, file), 0o755);
execFileSync(process.execPath, [resolve(root, 'dist/precompile.cjs')]);

// The helper's page runs in a phone's browser. It isn't minified, since the list of licences is made from its comments.
await build({
  absWorkingDir: root,
  entryPoints: ['main.tsx', 'style.css', 'index.html', 'icon.svg'].map((name) => `src/web/page/${name}`),
  outdir: 'dist/page',
  bundle: true,
  target: ['chrome100', 'firefox105', 'safari16'],
  loader: { '.html': 'copy', '.svg': 'copy' },
  logLevel: 'warning',
});

// The man pages and completions are made from the same tables as the help.
const manuals = {
  absWorkingDir: root,
  entryPoints: ['cli/manuals/files.ts'],
  bundle: true,
  format: 'esm',
  write: false,
};
const { outputFiles } = await build(manuals);
const { sharedFiles } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
for (const [name, text] of Object.entries(sharedFiles(version))) {
  const file = resolve(root, 'dist/share', name);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
}
