// Has espeak-ng read a short book into a folder:  node scripts/sample-book.js FOLDER
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const title = 'The Keeper of the Place';
const chapters = {
  'The lighthouse': `On a rock at the edge of the map stood a lighthouse, and in it lived a keeper who owned one book.
    Every evening she lit the lamp, sat down, and began to read. And every evening, before she had turned two pages,
    the wind came in under the door and blew the book shut. In eleven years she had never got past the first chapter.`,
  'The gull': `One morning a gull landed on the rail and asked why she looked so cross. She told him.
    I could keep your place, said the gull. I have nothing else to do between tides.
    So that night he stood on the page with one flat foot, and when the wind came, the book stayed open.`,
  'The storm': `In November a storm put out the lamp, the stove and the candle, all in one breath.
    The keeper was up and down the stairs until dawn. When at last she sat, she had forgotten the whole story.
    Start a little before my foot, said the gull. It will come back to you. And it did.`,
  'The last page': `She finished the book in the spring, and sat for a long time looking at the sea.
    What now, asked the gull. Now, she said, we write to the mainland for another.
    That is the end of this sample. To hear a book of your own, give its folder to the same command.`,
};

const [folder] = process.argv.slice(2);
if (!folder) {
  console.error('usage: node scripts/sample-book.js FOLDER');
  process.exit(2);
}

mkdirSync(folder, { recursive: true });
const toc = Object.entries(chapters).map(([name, text], index) => {
  const href = `${index + 1}.wav`;
  const input = `${index === 0 ? `${title}. ` : ''}Chapter ${index + 1}. ${name}. ${text.replaceAll(/\s+/g, ' ')}`;
  execFileSync('espeak-ng', ['-v', 'en-gb', '-s', '150', '-w', join(folder, href), '--stdin'], { input });
  return { href, title: name };
});
const manifest = {
  '@context': 'https://readium.org/webpub-manifest/context.jsonld',
  metadata: { '@type': 'http://schema.org/Audiobook', title, language: 'en' },
  readingOrder: toc.map(({ href }) => ({ href, type: 'audio/wav' })),
  toc,
};
writeFileSync(join(folder, 'audiobook.json'), `${JSON.stringify(manifest, null, 2)}\n`);
