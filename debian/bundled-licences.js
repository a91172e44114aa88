// Prints the licences of the npm packages that are bundled into dist/ or lie beside it.
//   node debian/bundled-licences.js STAGED-FOLDER    run at the top of the checkout
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_FOLDER = /(?:node_modules\/(?:@[^/\s]+\/)?[^/\s]+\/)+/;
const staged = process.argv[2];

const files = readdirSync(staged, { recursive: true, encoding: 'utf8' });
// esbuild puts the path of each source file in a comment above its code.
const bundledFiles = files
  .filter((file) => /^dist\/.*\.c?js$/.test(file))
  .flatMap((file) => readFileSync(join(staged, file), 'utf8').match(/^ *\/\/ \S*node_modules\/\S+$/gm) ?? []);
const folders = new Set([...files, ...bundledFiles].flatMap((path) => PACKAGE_FOLDER.exec(path) ?? []));

/** A package with no licence file has the text at the end of its README, or else only the licence's name. */
function noticesOf(folder, { license, author }) {
  const texts = (pattern) =>
    readdirSync(folder)
      .filter((file) => pattern.test(file))
      .map((file) => readFileSync(join(folder, file), 'utf8').trim());
  const inFiles = texts(/^(licen[cs]e|copying|notice)|-licen[cs]e/i);
  if (inFiles.length > 0) return inFiles;
  const inReadme = texts(/^readme/i).flatMap((text) => /^#+ licen[cs]e[^]*/im.exec(text) ?? []);
  if (inReadme.length > 0) return inReadme;
  if (!license) throw new Error(`${folder} states no licence`);
  return [`Licence: ${license}. Author: ${author?.name ?? author ?? 'not named'}. The package has no licence text.`];
}

for (const folder of [...folders].sort()) {
  const manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  console.log(`==> ${manifest.name} ${manifest.version} <==\n\n${noticesOf(folder, manifest).join('\n\n')}\n`);
}
