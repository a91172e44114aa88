// What npm runs when it packs or installs lytte:  node scripts/npm-hook.js preinstall|install|prepare
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, realpathSync, renameSync, unlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { join, resolve } from 'node:path';

const { env } = process;
const root = resolve(import.meta.dirname, '..');
const isGlobal = env.npm_config_global === 'true' || env.npm_config_location === 'global';
/** To install from git, npm first installs in a clone, packs that, and throws it away. */
const isThrowaway = env._PACOTE_NO_PREPARE_ !== undefined && existsSync(join(root, '.git'));

/** The pkg-config module, and the Debian package that has it. */
const HEADERS = {
  'gstreamer-1.0': 'libgstreamer1.0-dev',
  'gstreamer-app-1.0': 'libgstreamer-plugins-base1.0-dev',
  'gstreamer-audio-1.0': 'libgstreamer-plugins-base1.0-dev',
};

function die(message) {
  console.error(`lytte: ${message}`);
  process.exit(1);
}

/** Its output goes to standard error, so that `npm pack --silent` prints only the file's name. */
function run(program, ...words) {
  const { status, error } = spawnSync(program, words, { cwd: root, stdio: ['ignore', 2, 2] });
  if (status !== 0) die(`${program} ${words[0]} failed${error ? `: ${error.message}` : ''}`);
}

/** Before anything is compiled, so that the one line isn't lost among a compiler's. */
function checkHeaders() {
  const asked = Object.entries(HEADERS).map(([module, name]) => ({
    name,
    ...spawnSync(env.PKG_CONFIG || 'pkg-config', ['--exists', module]),
  }));
  const missing = new Set(asked.filter(({ status }) => status !== 0).map(({ name }) => name));
  if (asked[0].error) missing.add('pkgconf');
  if (missing.size > 0) die(`GStreamer's headers are missing: sudo apt install ${[...missing].join(' ')}`);
}

/**
 * Under `npm install -g`, the install in the clone inherits -g. It moves aside the folder that the real install is
 * filling, and leaves a link to the clone, which will soon be gone. This puts the folder back.
 */
function undoGlobalLink() {
  const modules = join(env.npm_config_global_prefix ?? env.npm_config_prefix, 'lib/node_modules');
  const home = join(modules, 'lytte');
  if (!existsSync(home) || realpathSync(home) !== realpathSync(root)) return;
  const aside = readdirSync(modules).find((name) => /^\.lytte-\w{8}$/.test(name));
  unlinkSync(home);
  if (aside) renameSync(join(modules, aside), home);
  else mkdirSync(home);
}

const hooks = {
  preinstall() {
    if (isThrowaway && isGlobal) undoGlobalLink();
    checkHeaders();
  },

  install() {
    if (isThrowaway) return;
    // The headers that came with this Node save a download. A compiler takes up to 700 MB.
    const prefix = resolve(process.execPath, '../..');
    const headers = !env.npm_config_nodedir && existsSync(join(prefix, 'include/node/node.h'));
    const jobs = Math.max(1, Math.min(availableParallelism(), Math.floor(totalmem() / 700e6)));
    run('node-gyp', 'rebuild', `--jobs=${jobs}`, ...(headers ? [`--nodedir=${prefix}`] : []));
  },

  prepare() {
    if (!existsSync(join(root, 'node_modules/esbuild'))) {
      const here = ['--global=false', '--location=project', `--prefix=${root}`];
      // `npm install -g .` links to this very folder, so there the addons are needed too.
      const scripts = `--ignore-scripts=${isThrowaway || !isGlobal}`;
      run('npm', 'ci', ...here, scripts, '--include=dev', '--no-audit', '--no-fund');
    }
    // Packing runs this again.
    if (isThrowaway) return;
    run(process.execPath, 'scripts/bundle.js');
    run(process.execPath, 'node_modules/typescript/bin/tsc', '--project', 'tsconfig.client.json');
    // The client's bundle is CommonJS, and declarations that say so suit both kinds of importer.
    writeFileSync(join(root, 'dist/types/package.json'), '{ "type": "commonjs" }\n');
  },
};

hooks[process.argv[2]]();
