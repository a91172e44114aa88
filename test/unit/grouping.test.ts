import { describe, expect, it } from 'vitest';
import { Chance } from '../support/chance.ts';
import { files, type FileSpec, type Layout, sorted, tracked } from '../support/layouts.ts';

const chapters = ['Opening', 'Middle', 'End'];
const all = (...layouts: Layout[]): Layout => Object.assign({}, ...layouts);
/** Two tracks in each of the folders. */
const folders = (pattern: string, names: string, spec: (n: number, name: string) => FileSpec = () => ({})): Layout =>
  all(
    ...names
      .split('|')
      .map((name, i) => files(`${pattern.replace('*', name)}/*.mp3`, '01|02', tracked(spec(i + 1, name)))),
  );
const untagged = (pattern: string, names: string): Layout =>
  all(...names.split('|').map((name) => files(`${pattern.replace('*', name)}/*.mp3`, '01|02')));
const singly = (layout: Layout): Layout[] => Object.entries(layout).map(([path, spec]) => ({ [path]: spec }));
const inPairs = (layout: Layout): Layout[] =>
  singly(layout).flatMap((one, i, list) => (i % 2 ? [] : all(one, list[i + 1])));

/** Each layout is one book, whose files are given in the right order. */
const shelves = (cases: Record<string, Layout[]>) =>
  it.each(Object.entries(cases))('%s', async (_, books) => {
    const { orders, copies } = await sorted(all(...books));
    expect([orders, copies]).toEqual([books.map(Object.keys), []]);
  });

describe('one folder holds several books', () => {
  shelves({
    'with albums of their own': singly(files('*.mp3', 'Emma|Heidi|Nana', (_, album) => ({ album }))),
    'with albums and numbers in a series': singly(
      files('S/*.mp3', '1 - Low Water|2 - The Ebb', (_, name) => ({ album: name.slice(4) })),
    ),
    'with albums, under names that say nothing': singly(
      files('*.mp3', '001|002', (n) => ({ album: ['Emma', 'Heidi'][n - 1], title: ['Emma', 'Heidi'][n - 1] })),
    ),
    'with chapters and no tags': singly(files('*.mp3', 'Emma|Heidi', { chapters })),
    'that are hours long': singly(files('*.mp3', 'Emma|Heidi', { seconds: 30_000 })),
    'with titles and authors only': singly(
      files('*.mp3', 'Emma|Heidi', (_, name) => ({ title: name, artist: `${name}'s author` })),
    ),
    'as untagged M4B files': singly(files('*.m4b', 'Emma|Heidi')),
    'as M4B files with a placeholder album': singly(files('*.m4b', 'Emma|Heidi', { album: 'Unknown Album' })),
    'as M4B files with numbered albums': singly(files('*.m4b', 'Saga 1|Saga 2', (_, album) => ({ album }))),
    'as M4B files numbered as books': singly(files('*.m4b', 'Saga Book 1|Saga Book 2', { chapters })),
    "as M4B files with the series' album": singly(
      files('*.m4b', 'Tide 1 - Low Water|Tide 2 - The Ebb', (track, name) => ({
        album: 'Tide',
        title: name.slice(9),
        track,
        chapters,
      })),
    ),
    "as MP3 files with chapters and the series' album": singly(
      files('*.mp3', 'Tide 1 - Low Water|Tide 2 - The Ebb', (_, name) => ({
        album: 'Tide',
        title: name.slice(9),
        chapters,
      })),
    ),
    'of which one is in parts': [files('Emma Part *.m4b', '1|2', { chapters }), files('Heidi.m4b', '', { chapters })],
    'whose numbered chapters are mixed': [
      files('*.mp3', '01 Dawn|02 Noon|03 Dusk', tracked({ album: 'Day' })),
      files('*.mp3', '01 Ash|02 Yew', tracked({ album: 'Trees' })),
    ],
    'whose files are numbered straight through': [
      files('*.mp3', '001|002|003', tracked({ album: 'Emma' })),
      files('*.mp3', '004|005|006', tracked({ album: 'Heidi' })),
    ],
    'each with its prologue': [
      files('*.mp3', 'Dawn|Noon|Dusk', tracked({ album: 'Day' })),
      files('*.mp3', 'Prologue|Yew', tracked({ album: 'Trees' })),
    ],
    'whose tracks are called Titel': [
      files('Titel *.mp3', '1|2', tracked({ album: 'Emma' })),
      files('Titel *.mp3', '3|4', tracked({ album: 'Heidi' })),
    ],
    'whose chapters have no numbers': [
      files('*.mp3', 'Dawn|Noon|Dusk', tracked({ album: 'Day' })),
      files('*.mp3', 'Yew|Ash', tracked({ album: 'Trees' })),
    ],
    'as untagged runs': [files('Emma *.mp3', 'Intro|01|02'), files('Heidi - Chapter *.mp3', '1|2|3')],
    'as untagged runs with the number first': [files('* Emma.mp3', '01|02'), files('* Heidi.mp3', '01|02')],
    'as untagged stories of a series': [
      files('Folge 1 - Der Stall - Teil *.mp3', '1|2'),
      files('Folge 2 - Der Spuk - Teil *.mp3', '1|2'),
    ],
    'of which one is tagged': [files('Emma *.mp3', '1|2', tracked({ album: 'Emma' })), files('Heidi *.mp3', '1|2')],
    'by different authors, with no albums': [
      files('*.mp3', '01 Dawn|02 Noon', tracked({ artist: 'Ann' })),
      files('*.mp3', '01 Ash|02 Yew', tracked({ artist: 'Bo' })),
    ],
    'as untagged chapters and a tagged book': [files('*.mp3', '01|02|03'), files('Heidi.mp3', '', { album: 'Heidi' })],
    'in long runs numbered by book': ['Emma', 'Heidi'].map((album, i) =>
      files(`Book ${i + 1} - *.mp3`, '1|2|3|4|5|6', tracked({ album })),
    ),
    'as chapters and an M4B file': [files('*.mp3', '01|02|03'), files('Heidi.m4b', '')],
    'as chapters and an untagged file of their length': [
      files('*.mp3', '01|02|03', tracked({ album: 'Emma', seconds: 60 })),
      files('Emma (complete).mp3', '', { seconds: 180 }),
    ],
    'as chapters and a longer recording in one file': [
      files('*.mp3', '01|02|03', tracked({ album: 'Emma', seconds: 60 })),
      files('Emma.m4b', '', { album: 'Emma', seconds: 190 }),
    ],
    'named for their authors': singly(files('*.mp3', 'Ann Lee - Low Water|B. J. Roe - The Ebb')),
    'of an hour each, with no tags or numbers': singly(files('*.mp3', 'Emma|Heidi', { seconds: 3600 })),
    'as two recordings in two formats': [
      files('*.mp3', '01|02', { seconds: 60 }),
      files('*.ogg', '01|02', { seconds: 90 }),
    ],
    'beside a folder of discs': [
      files('E/Emma.m4b', '', { album: 'Emma', chapters }),
      folders('E/*', 'CD1|CD2', () => ({ album: 'Emma' })),
    ],
  });
});

describe('one folder holds one book', () => {
  shelves({
    'with an album for each chapter number': [
      files('Debt - *.mp3', '01|02|03', (n) => ({ album: `Debt - Chapter ${n}`, track: 1 })),
    ],
    'with a bare number in each album': [files('Debt *.mp3', '01|02|03', (n) => ({ album: `Debt ${n}`, track: 1 }))],
    "with each chapter's title as its album": [
      files('*.mp3', '01 Dawn|02 Noon|03 Dusk', (track, name) => ({ album: name.slice(3), track })),
    ],
    'with numbered chapters that are their own albums': [
      files('Chapter *.mp3', '1 - Warp|2 - Weft', (_, name) => ({ album: name.slice(4), track: 1 })),
    ],
    'of tales named for their authors, with one album': [
      files('*.mp3', 'Ann Lee - Fox|Bo Roe - Hen', { album: 'Tales' }),
    ],
    'of numbered hours': [files('*.mp3', '1 Dawn|2 Dusk', { seconds: 3600 })],
    'with an album for each disc': [
      all(
        files('1-*.mp3', '01|02', tracked({ album: 'Emma (Disc 1)' })),
        files('2-*.mp3', '01|02', tracked({ album: 'Emma CD 2' })),
      ),
    ],
    'with a wrong album on one disc': [
      all(
        files('CD1 Track *.mp3', '01|02', tracked({ album: 'Emma' })),
        files('CD2 Track *.mp3', '01|02', tracked({ album: 'Greatest Hits' })),
      ),
    ],
    'with a mistyped album': [
      files('*.mp3', 'Hive|Swarm|Honey', (track) => ({
        album: track === 2 ? 'The Bee Luod Glade' : 'The Bee Loud Glade',
        track,
      })),
    ],
    'with an album that ID3v1 has cut off': [
      files('*.mp3', 'Hive|Swarm|Honey', (track) => ({
        album: 'The Strange Affair of the Vanishing Bees'.slice(0, track === 2 ? 30 : 99),
        track,
      })),
    ],
    'with many authors and readers': [
      files('*.mp3', 'Yew|Ash|Elm', (track, title) => ({ album: 'Tales', title, artist: title, track })),
    ],
    'with a jingle from another album': [
      files('*.mp3', '01 Welcome|02 Jingle|03 News|04 Jingle|05 Sport', (n) =>
        n % 2 ? { album: 'Echo' } : { album: 'Stings', sound: 'jingle' },
      ),
    ],
    'with tracks picked from other albums': [
      files('*.mp3', '01 Fox|02 Hen|03 Owl', (n, name) => ({
        album: `Best of ${name.slice(3)} and friends`,
        artist: name,
        track: 9 - 2 * n,
      })),
    ],
    'with a great many songs': [
      files('*.mp3', 'a|b|c|d|e|f|g|h|i|j', (_, name) => ({ album: name.repeat(3), artist: name, seconds: 180 })),
    ],
    'in M4B parts': [
      files('Emma, Part *.m4b', '1|2', (n) => ({ album: `Emma, Part ${n}`, title: `Emma, Part ${n}`, chapters })),
    ],
    'in M4B parts with titles': [
      files('*.m4b', 'Part 1 - Shire|Part 2 - Moria', (_, name) => ({ album: 'Ring', title: name.slice(9), chapters })),
    ],
    'in M4B files whose chapters run on': [
      files('*.m4b', 'Shire|Moria', (n, title) => ({
        album: 'Ring',
        title,
        track: n,
        chapters: [`Chapter ${2 * n - 1}`, `Chapter ${2 * n}`],
      })),
    ],
    'with an M4B file for each chapter': [files('*.m4b', '01 Dawn|02 Noon', (_, title) => ({ title }))],
    'with untagged M4B chapters and a prologue': [files('*.m4b', 'Prologue|Chapter 1|Chapter 2')],
    'with chapters cut in pieces': [files('*.mp3', '01 Dawn 1|01 Dawn 2|02 Ash 1|02 Ash 2')],
    'with numbered appendices': [files('*.mp3', 'Chapter 1|Chapter 2|Appendix 1|Appendix 2')],
    'of discs copied over one another': [files('*.wma', '01 Track 1|02 Track 2|01 Track 1 (2)|02 Track 2 (2)')],
    'with one jingle as its intro and outro': [files('*.mp3', 'Intro|News|Outro', (n) => ({ sound: String(n % 2) }))],
    'of equal pieces in mixed formats': [files('*', '01.mp3|02.m4a', { album: 'Iron', title: 'Iron', seconds: 60 })],
    'in mixed formats': [files('*', '01.mp3|02.m4a|03.mp3')],
    'of podcast episodes with chapters': [
      files('*.mp3', 'Welcome|Seeds|Aphids', (n, title) => ({
        album: 'Garden',
        title,
        date: `2024-01-0${n}`,
        chapters,
      })),
    ],
    'of pieces with one length and the same tags': [
      files('Iron (*).mp3', '1|2|3', { album: 'Iron', title: 'Iron', track: 1, seconds: 60 }),
    ],
    'whose first piece has no number': [
      files('*.mp3', 'Iron|Iron (1)|Iron (2)', { album: 'Iron', title: 'Iron', seconds: 60 }),
    ],
    'with a damaged piece': [files('*.mp3', 'Iron (1)|Iron (2)', (n) => (n === 2 ? { unreadable: true } : {}))],
    'with a jingle between numbered pieces': [files('Echo (*).mp3', '1|2|3', (n) => ({ sound: String(n % 2) }))],
  });
});

describe('folders are one book', () => {
  shelves({
    ...Object.fromEntries(
      [
        'CD1|CD 2|cd_10',
        'Disc 1 of 2|Disk 2 of 2',
        '1. CD|2. CD',
        'Kassett 1 sida A|Kassett 1 sida B|Kassett 2 sida A',
        'Tape 1a|Tape 1b|Tape 2a',
        'Cassette 1/Face A|Cassette 1/Face B|Cassette 2/Face A',
        'Диск 1|Диск 2',
        'Кассета 1 сторона А|Кассета 1 сторона Б|Кассета 2 сторона А',
        'Nauha 1 A-puoli|Nauha 1 B-puoli|Nauha 2 A-puoli',
        'K7 1 face A|K7 1 face B|K7 2 face A',
        'Band 1 sida A|Band 1 sida B|Band 2 sida A',
        'Bånd 1|Bånd 2',
        'D01|D02',
        '1A|1B|2A',
        'I|II|III|IV',
        '001-050|051-100',
        'Opening Credits|Part 1|Part 2|Back Matter',
        'Płyta 1|Płyta 2',
        'Erster Teil|Zweiter Teil|Dritter Teil|Vierter Teil',
        'Pt 00|Pt 01|Pt 43',
        'Prologue|Chapter 01|Chapter 02|Epilogue',
        'Part I - Dusk|Part II - Dawn',
        '第一部|第二部|第三部',
        '00_Introduction|01_Side 1|02_Side 2',
        '001|002',
        'EmmaCD1|EmmaCD2',
        'Emma|Emma (Disc 2)|Emma (Disc 3)',
        'Emma 1 of 2|Emma 2 of 2',
        'Emma CD1 - Spring|Emma CD2 - Autumn',
        'The Long Field [Disc 1]|The Long Field (Disc 2)|Long Field, The - CD 3',
        'Unknown album (3-9-2021 11-41-07 AM)|Unknown album (3-9-2021 12-02-55 PM)|Unknown album (3-9-2021 1-15-30 PM)',
        'Unbekanntes Album (31.01.2021 23-41-07)|Unbekanntes Album (01.02.2021 08-02-55)',
      ].map((names) => [`untagged, as ${names}`, [untagged('Shelf/Title/*', names)]]),
    ),
    'as numbered sections with one album': [folders('Road/*', '1. The Boy|2. A Man', () => ({ album: 'Road' }))],
    'as books with one album': [folders('Middlemarch/*', 'Book 1|Book 2', () => ({ album: 'Middlemarch' }))],
    'as a title and a number, with one album': [folders('*', 'Emma 1|Emma 2', () => ({ album: 'Emma' }))],
    'as discs with albums from a wrong look-up': [
      folders('Emma/*', 'CD1|CD2', (n) => ({ album: ['Emma', 'Hits'][n - 1], artist: `${n}x` })),
    ],
    'as numbered folders, one with a wrong album': [
      folders('E/*', '1|2|3', (n) => ({ album: n === 2 ? 'Hits' : 'Emma' })),
    ],
    'by their disc tags': [folders('Year/*', 'Spring|Summer|Autumn', (disc) => ({ album: 'Year', disc }))],
    'by their disc tags, however they are named': [
      folders('Hale/*', 'The Long Field Disc 1|Hale - Long Field 2|Long Field (Unabridged)', (disc, album) => ({
        album,
        artist: 'Hale',
        disc,
        discCount: 3,
      })),
    ],
    'by track numbers that run on': [
      all(
        files('Y/Spring/*.mp3', 'a|b', tracked({ album: 'Y' })),
        files('Y/Autumn/*.mp3', 'a|b', tracked({ album: 'Y' }, 3)),
      ),
    ],
    'by file names that run on': [all(files('Y/1 Spring/*.mp3', '01|02'), files('Y/2 Autumn/*.mp3', '03|04'))],
    'with the files beside them': [
      all(files('E/Intro.mp3', ''), untagged('E/*', 'CD1|CD2'), files('E/Epilogue.mp3', '')),
    ],
    'with a folder inside each': [untagged('E/*/Audio', 'CD1|CD2')],
    'with a number in brackets': [folders('*', 'Emma (1)|Emma (2)', () => ({ album: 'Emma' }))],
  });
});

describe('folders are separate books', () => {
  shelves({
    ...Object.fromEntries(
      [
        'Book 1|Book 2',
        '01 Low Water|02 The Ebb',
        'Folge 1|Folge 2',
        'Band 1|Band 2',
        '28.11.25|05.12.25',
        'Saga Part 1 - Dawn|Saga Part 2 - Dusk',
        '2023|2024',
        'Глава 1|第一章',
        'Unknown album (3-9-2021 11-41-07 AM)|Unknown album (7-20-2021 1-15-30 PM)',
      ].map((names) => [`untagged, as ${names}`, inPairs(untagged('Shelf/*', names))]),
    ),
    ...Object.fromEntries(
      ['1|2', 'Part 1|Part 2', 'Vol. I|Vol. II'].map((names) => [
        `with their own albums, as ${names}`,
        inPairs(
          folders('Tide/*', names, (n) => ({
            album: ['Low Water', 'The Ebb'][n - 1],
            disc: names.startsWith('Part') ? undefined : n,
          })),
        ),
      ]),
    ),
    'with an album that names a kind': inPairs(folders('*', '01 Emma|02 Heidi', () => ({ album: 'Hörbuch' }))),
    "with the series' album and no numbers": inPairs(folders('Tide/*', 'Low Water|The Ebb', () => ({ album: 'Tide' }))),
    "with the series' album and titles": inPairs(
      folders('Tide/*', 'Book 1 - Low Water|Book 2 - The Ebb', () => ({ album: 'Tide' })),
    ),
    'with an album that is called a series': inPairs(
      folders('T/*', '1 - Low Water|2 - The Ebb', () => ({ album: 'The Tide Cycle' })),
    ),
    'as dated issues with one album': inPairs(folders('Echo/*', '28.11.2025|05.12.2025', () => ({ album: 'Echo' }))),
    'as numbered issues with one album': inPairs(folders('Echo/*', 'Week 1|Week 2', () => ({ album: 'Echo' }))),
    'whose files have their own titles': [files('S/1/Low Water *.mp3', '01|02'), files('S/2/The Ebb *.mp3', '01|02')],
    'each with discs under another word': [untagged('*', 'CD 1|CD 2'), untagged('*', 'Tape 1|Tape 2')],
    'each with discs': [untagged('S/Saga 1 *', 'CD1|CD2'), untagged('S/Saga 2 *', 'CD1|CD2')],
    'each with discs, by one author': ['Emma', 'Persuasion'].map((title) =>
      folders(`A/${title} *`, 'CD1|CD2', (disc) => ({ album: title, artist: 'A', disc, discCount: 2 })),
    ),
    'each in numbered folders': [
      folders('S/*', '1|2', () => ({ album: 'Emma' })),
      folders('S/*', '3|4', () => ({ album: 'Heidi' })),
    ],
    'beside a set of discs': [untagged('*', 'CD1|CD2'), untagged('*', 'Heidi')],
  });
});

it.each([
  [['Emma', 'Heidi'], files('*.mp3', 'Emma - 01|Emma - 02|01 Heidi|02 Heidi')],
  [['Book 1', 'Book 2'], untagged('S/*', 'Book 1 CD1|Book 1 CD2|Book 2 CD1|Book 2 CD2')],
  [['Emma'], untagged('Emma/*', '64 kbps')],
  [['Emma'], untagged('Emma/*', 'Unknown Album')],
])('names books %j by what their files and folders share', async (names, layout) => {
  expect((await sorted(layout)).books.map(({ name }) => name).sort()).toEqual(names);
});

it('says which clues decided', async () => {
  const whys = async (layout: Layout) => new Set((await sorted(layout)).books.map(({ why }) => why));
  const apart = new Set([expect.stringMatching(/^apart from its neighbours: the album tags differ/)]);
  expect(await whys(folders('S/*', '1|2', (n) => ({ album: ['Emma', 'Heidi'][n - 1] })))).toEqual(apart);
  expect(await whys(untagged('S/*', 'CD1|CD2'))).toEqual(new Set(['one book: the folders are numbered as discs']));
});

describe('a second copy', () => {
  const same = (n: number): FileSpec => ({ sound: `sound ${n}`, seconds: 60 * n });
  const recoded = (n: number): FileSpec => ({ seconds: 60 * n + 0.03 });
  const book = files('E/Emma *.mp3', '01|02|03', same);

  it.each<[string, Layout]>([
    ...[
      'Emma 02 (1)',
      'Emma 02(2)',
      'Emma 02 - Copy',
      'Emma 02 copy 2',
      'Copy of Emma 02',
      'Emma 02 - Kopie (2)',
      'Emma 02 2',
      'Emma 02_1',
    ].map((name): [string, Layout] => [name, files('E/*.mp3', name, same(2))]),
    ['another bit rate', files('E/Emma *_64kb.mp3', '01|02|03', recoded)],
    ['another format', files('E/Emma *.ogg', '01|02|03', recoded)],
    ['some files in another format', files('E/Emma *.m4b', '01|02', recoded)],
    ['other names', files('E/The track *.mp3', '01|02|03', same)],
    ['an empty first try', files('E/Emma 02 (1).mp3', '', { unreadable: true })],
    ['a try that was cut short', files('E/Emma 02 (1).mp3', '', { cutShort: true })],
    ['a copy of the folder', files('E - Copy/Emma *.mp3', '01|02|03', same)],
    ['the folder in another format', files('E (ogg)/Emma *.ogg', '01|02|03', recoded)],
  ])('is left out: %s', async (_, copy) => {
    const { orders, copies } = await sorted(all(book, copy));
    expect(orders).toEqual([Object.keys(book)]);
    expect(copies.map(({ path }) => path).sort()).toEqual(Object.keys(copy));
  });

  it('under other names is known by its tags, length and size', async () => {
    const spec = (bytes: number) => (track: number) => ({
      album: 'Emma',
      title: `Day ${track}`,
      track,
      seconds: 60 * track,
      bytes: bytes * track,
    });
    const { orders, copies } = await sorted(
      all(files('Emma *.mp3', '1|2', spec(2000)), files('Emma * small.mp3', '1|2', spec(1000))),
    );
    expect([orders, copies.length]).toEqual([[['Emma 1.mp3', 'Emma 2.mp3']], 2]);
  });

  it.each(['Emma.m4b', 'Emma (complete).mp3'])(
    'is left out where %s has the album and length of the chapters',
    async (path) => {
      const pieces = files('*.mp3', '01|02|03', tracked({ album: 'Emma', seconds: 60 }));
      const { orders, copies } = await sorted(all(pieces, { [path]: { album: 'Emma', seconds: 180.1 } }));
      expect([orders, copies]).toEqual([[Object.keys(pieces)], [{ path, of: '01.mp3', isMerged: true }]]);
    },
  );

  it('of a disc is not heard twice', async () => {
    const discs = all(files('E/CD1/*.mp3', '1|2', same), files('E/CD2/*.mp3', '1|2'));
    expect((await sorted(all(discs, files('E/CD1 (1)/*.mp3', '1|2', same)))).orders).toEqual([Object.keys(discs)]);
  });

  it('fills in for a file that the better copy lacks', async () => {
    const layout = all(
      files('*.mp3', '1|2|3', same),
      files('*.ogg', '2|3|4', (n) => recoded(n + 1)),
    );
    expect((await sorted(layout)).orders).toEqual([['1.mp3', '2.mp3', '3.mp3', '4.ogg']]);
  });

  it('is kept where a folder has anything more', async () => {
    const other = files('E - Copy/Emma *.mp3', '01|02|03', (n) => (n < 3 ? same(n) : {}));
    expect((await sorted(all(book, other))).copies).toEqual([]);
  });
});

describe('finding', () => {
  const numbers = Array.from({ length: 20 }, (_, i) => i + 1).join('|');
  const shelf = (pattern: string): Layout =>
    all(
      ...Array.from({ length: 50 }, (_, i) => {
        const album = `Tale of ${i.toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[Number(digit)])}`;
        return files(`${album}/${pattern}`, numbers, tracked({ album }));
      }),
    );

  it('opens hardly a file where the names are plain runs', async () => {
    expect((await sorted(shelf('Track *.mp3'))).peeked).toHaveLength(3);
  });

  it('opens three files of a folder whose chapters have titles', async () => {
    const layout = Object.fromEntries(
      Object.entries(shelf('* TITLE.mp3')).map(([path, spec]) => [
        path.replace('TITLE', 'x'.repeat(spec.track!)),
        spec,
      ]),
    );
    const { orders, peeked } = await sorted(layout);
    expect(orders).toHaveLength(50);
    expect(peeked.length).toBeLessThanOrEqual(3 * 50 + 3);
  });

  it('puts every file in one book, or names the file that it copies, whatever the names and tags', async () => {
    const chance = new Chance();
    const pick = <T>(choices: T[]) => chance.pick(choices);
    const below = (limit: number) => chance.whole(limit);
    const pieces = [
      'CD',
      'Part ',
      'Book ',
      'Emma',
      'Prologue',
      '1',
      '2',
      '02',
      ' (1)',
      ' - Copy',
      '_64kb',
      ' ',
      'IV',
      '第三章',
      '05.12.2025',
      ' of 3',
      'Unknown album',
    ];
    const name = () => Array.from({ length: 1 + below(3) }, () => pick(pieces)).join('');
    for (let round = 0; round < 300; round++) {
      const homes = Array.from({ length: 3 }, () => Array.from({ length: below(3) }, () => `${name()}/`).join(''));
      const spec = (): FileSpec => ({
        album: pick([undefined, name()]),
        track: pick([undefined, 1, 2, 3]),
        disc: pick([undefined, 1, 2]),
        sound: pick([undefined, 'a']),
        seconds: pick([60, 120]),
        chapters: pick([[], chapters]),
        unreadable: below(9) ? undefined : true,
      });
      const layout = Object.fromEntries(
        Array.from({ length: 1 + below(9) }, () => [`${pick(homes)}${name()}.${pick(['mp3', 'mp3', 'm4b'])}`, spec()]),
      );
      const { orders, copies } = await sorted(layout);
      expect([...orders.flat(), ...copies.map(({ path }) => path)].sort()).toEqual(Object.keys(layout).sort());
      for (const { of } of copies) expect(orders.flat()).toContain(of);
    }
  });
});
