import { expect, it } from 'vitest';
import { assemble } from '../../src/formats/assemble.ts';
import { AudioReader } from '../../src/formats/audio-reader.ts';
import { type DraftCopy, newDraft, whole } from '../../src/formats/draft.ts';
import { fileLink } from '../../src/formats/files/links.ts';
import { listFiles } from '../../src/formats/files/listing.ts';
import { Volume } from '../../src/formats/files/volume.ts';
import { findBooks, sampleFingerprints } from '../../src/formats/shelf.ts';
import { parse } from '../support/audio-files.ts';
import { audio, bookOf, mp3, readOptions, stick } from '../support/sticks.ts';

const files = { '1.mp3': mp3(2.4), '2.mp3': mp3(2.4), 'x.mp3': mp3(3.6), 'y.mp3': mp3(1.2), 'empty.mp3': '' };

async function copiesOf(secondCopies: DraftCopy[]) {
  const volume = Volume.of(await listFiles(stick({ ...files, 'same.mp3': files['1.mp3'] })));
  const draft = { ...newDraft('folder', '', ''), parts: ['1.mp3', '2.mp3'].map(fileLink).map(whole), secondCopies };
  return (await assemble(volume, draft, new AudioReader(volume, readOptions, false), 'Book')).secondCopies;
}
const near = (seconds: number) => expect.closeTo(seconds, 1);

it('says where a second copy of a file begins, unless it is unreadable or the very same audio', async () => {
  const copies = await copiesOf(['same.mp3', 'empty.mp3', 'y.mp3'].map((path) => ({ path, of: '2.mp3' })));
  const { fingerprint } = await parse(files['y.mp3']);
  expect(copies).toEqual([{ fingerprint, duration: near(1.2), start: { clip: 1, offset: 0 } }]);
});

it('lays the files of a second copy that is cut otherwise end to end', async () => {
  const copies = await copiesOf([{ path: 'x.mp3' }, { path: 'y.mp3' }]);
  expect(copies!.map(({ start }) => start)).toEqual([
    { clip: 0, offset: 0 },
    { clip: 1, offset: near(1.2) },
  ]);
});

it("samples a book's first readable file, and with spread its middle and last ones", async () => {
  const root = stick({ '1.mp3': 'text', ...audio('2.mp3', '3.mp3', '4.mp3', '5.mp3') });
  const [listing, { resources }] = [await listFiles(root), await bookOf(root)];
  const [candidate] = await findBooks(listing, readOptions);
  const of = (...indexes: number[]) => indexes.map((i) => resources[i].audio!.fingerprint);
  expect(await sampleFingerprints(listing, candidate, readOptions, false)).toEqual(of(1));
  expect(await sampleFingerprints(listing, candidate, readOptions, true)).toEqual(of(1, 2, 4));
});
