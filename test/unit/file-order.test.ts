import { describe, expect, it } from 'vitest';
import { sortByName } from '../../src/formats/finding/names.ts';
import { missingFrom } from '../../src/formats/finding/numbering-gaps.ts';
import { files, type Layout, sorted, tracked } from '../support/layouts.ts';

describe('names', () => {
  it.each([
    'Chapter One|Chapter Two|Chapter Three|Chapter 25|Chapter One Hundred and One',
    'Chapitre un|Chapitre deux|Chapitre dix|Chapitre dix-sept|Chapitre vingt et un',
    'Prólogo|Capítulo uno|Capítulo dos|Capítulo cuatro|Capítulo veintiuno|Epílogo',
    'Erstes Kapitel|Zweites Kapitel|Drittes Kapitel|Viertes Kapitel',
    'Kapitel neun|Kapitel zwanzig|Kapitel einundzwanzig|Kapitel dreißig',
    'Första kapitlet|Andra kapitlet|Tredje kapitlet|Fjärde kapitlet',
    'Пролог|Глава первая|Глава вторая|Глава третья|Глава четвёртая|Эпилог',
    '序章|第一章|第二章|第九章|第十章|第十一章|第二十章|第一百零一章',
    '西游记第一回 出世|西游记第二回 悟道|西游记第十回 入梦',
    '第１話|第２話|第１０話',
    '物語 上|物語 中|物語 下',
    '物語 上巻|物語 中巻|物語 下巻',
    '其一|其二|其三|其四',
    'Capítulo um|Capítulo dois|Capítulo três|Capítulo quatro',
    'Luku yksi|Luku kaksi|Luku kolme',
    '01a|01b|01c|01d|01e|02',
    'Welcome (Ep. 1)|Seeds (Ep. 2)|Aphids (Ep. 10)',
    'Welcome S01E01|Seeds S01E02|Aphids S02E01',
    'Echo 281125|Echo 051225|Echo 020126',
    'Echo week 51 2025|Echo week 52 2025|Echo week 1 2026',
    'Saga 1 (2021)|Saga 2 (2020)',
    'الفصل ١|الفصل ٢|الفصل ١٠',
    '1 Dawn|1.5 Noon|2 Dusk',
    'X_01_01_01|X_01_01_02|X_01_02_01|X_01_02_02',
    '01 - Disc 1a - X|02 - Disc 1b - X|21 - Disc 2a - X',
    'Arena - Teil 1 - Dome-02 Kapitel 2|Arena - Teil 2 - Dome-01 Kapitel 3',
    'Chapter 1|Ch 2|chapter_03|Kapitel 4',
    'Emma 01|02|Track 03',
    'Lane CD1 Track 02|Lane CD 2 Track 01|lane disc3 01',
    'Opening Credits|Foreword|Chapter 1|Chapter 2|Epilogue|About the Author|End Credits|Retail Sample',
    'Prologue - The Wreck|Chapter 1 - Ashore|Chapter 2 - Inland|Epilogue - Home',
    'Prologue|Ash|Yew|Epilogue',
    'Echo 28.11.2025|Echo 05.12.2025|Echo 02.01.2026',
    'Echo 11-28-2025|Echo 12-05-2025|Echo 01-02-2026',
    'Echo 05.11.2025|Echo 12.11.2025|Echo 03.12.2025',
    'Echo 28.11.25|Echo 05.12.25|Echo 02.01.26',
    '25-11-28|25-12-05|26-01-02',
    'Echo 28112025|Echo 05122025|Echo 02012026',
    'Echo 28th Nov 2025|Echo 5th December 2025|Echo 2nd Jan 2026',
    'November 28, 2025|December 5, 2025|January 2, 2026',
    'Heft Oktober 2025|Heft Dezember 2025|Heft März 2026',
    'January|February|March|April',
    'Welcome 2024-01-05|Seeds 2024-01-12|Aphids 2024-02-01',
    '01 - 8 May 1945|02 - 1 September 1939',
    '01-01-01|01-01-02|02-01-01|02-01-02',
  ])('sorts %s', (list) => {
    const names = list.split('|');
    expect(sortByName(names.toReversed(), String)).toEqual(names);
    expect(sortByName(names.toSorted(), String)).toEqual(names);
  });
});

describe('tags', () => {
  const album = 'Glade';
  it.each<[string, Layout]>([
    [
      'tracks order titles, with a stray last',
      { ...files('*.mp3', 'Hive|A Swarm|Winter', tracked({ album })), 'Advert.mp3': {} },
    ],
    ['a stray does not open a numbered book', files('*.mp3', 'Chapter 1|Chapter 2|Chapter 3|Advert')],
    ['an untagged prologue comes first', { 'Prologue.mp3': {}, ...files('*.mp3', 'Hive|A Swarm', tracked({ album })) }],
    [
      'one stray fills the one gap',
      files('*.mp3', 'Hive|Winter|A Swarm|Honey', (track) => (track === 2 ? {} : { album, track })),
    ],
    [
      'discs in album tags count',
      files('*.mp3', 'Hive|Winter|A Swarm|Honey', (n) => ({
        album: `Glade (Disc ${(n + 1) >> 1})`,
        track: 2 - (n % 2),
      })),
    ],
    ['tracks given in the order 1, 10, 2 lose', files('*.mp3', '1|2|10', (n) => ({ track: [1, 3, 2][n - 1] }))],
    [
      'tracks lose to names and titles together',
      files('*.mp3', '1|2|3', (n) => ({ track: 4 - n, title: `Chapter ${n}` })),
    ],
    [
      'dates order titles',
      files('*.mp3', 'Welcome|Seeds|Aphids', (n) => ({ date: `2024-0${n}-05T10:00:00Z`, track: 1 })),
    ],
    [
      'dates beat tracks that count from the newest',
      files('*.mp3', 'Welcome|Seeds|Aphids', (n) => ({ date: `2024-0${n}-05`, track: 4 - n })),
    ],
    [
      'dates lose to numbered names',
      files('*.mp3', '01 Welcome|02 Seeds|03 Aphids', (n) => ({ date: `2024-0${4 - n}-05` })),
    ],
    [
      'dates lose to tracks',
      files('*.mp3', 'Welcome|Seeds|Aphids', (track) => ({ date: `2024-0${(track % 3) + 1}-05`, track })),
    ],
    ['years order nothing', files('*.mp3', 'Ash|Elm|Yew', (n) => ({ date: String(2000 - n) }))],
    [
      'numbered titles order names that say nothing',
      files('*.mp3', 'XKQD|ABFE|MMZT', (n) => ({ title: `Chapter ${n}` })),
    ],
  ])('%s', async (_, layout) => {
    expect((await sorted(layout)).orders).toEqual([Object.keys(layout)]);
  });
});

describe('gaps in the numbering', () => {
  const gaps = (layout: Layout) =>
    missingFrom(Object.keys(layout), (path) => layout[path]).map(
      ({ kind, number, before }) => `${kind} ${number} ${before}`,
    );

  it.each([
    ['01|02|04', 'missing_file 3 04.mp3'],
    ['Prologue|Chapter One|Chapter Three|Epilogue', 'missing_file 2 Chapter Three.mp3'],
    ['Catch 22 - 1|Catch 22 - 2|Catch 22 - 3|Catch 22 - 4|Catch 22 - 7', 'missing_file 5 Catch 22 - 7.mp3'],
    ['1 of 3|2 of 3', 'missing_file 3 undefined'],
    ['1-01|1-02|3-01|3-02', 'missing_disc 2 3-01.mp3'],
    ['1-01|1-03|2-01|2-02', 'missing_file 2 1-03.mp3'],
    ['CD1/1|CD1/2|CD3/1', 'missing_disc 2 CD3/1.mp3'],
    ['Disc 1 of 3/1|Disc 2 of 3/1', 'missing_disc 3 undefined'],
    ['CD1/1|CD1/3|CD2/1', 'missing_file 2 CD1/3.mp3'],
  ])('are found in %s', (names, gap) => {
    expect(gaps(files('*.mp3', names))).toEqual([gap]);
  });

  it.each([
    '03|04|05',
    'CD2/1|CD3/1',
    '101|102|201|202',
    '010|020|030',
    '1|2|3|99',
    '1|2|3|4|5|6|7|11|12',
    '212|213|215',
    'Episode 1|Episode 2|Episode 4',
    'Folge 1|Folge 2|Folge 4',
    '2025-01-01|2025-01-02|2025-01-04',
    '01|02|03-04|05',
    '1-2|3-4|5-6',
    '01|02|Interlude|04',
  ])('are not found in %s', (names) => {
    expect(gaps(files('*.mp3', names))).toEqual([]);
  });

  it('go by tags too', () => {
    expect(gaps(files('*.mp3', '01|02|04', tracked()))).toEqual([]);
    expect(gaps(files('*.mp3', 'Yew|Ash|Elm', (n) => ({ album: 'Trees', track: n + ((n >> 1) & n) })))).toEqual([
      'missing_file 3 Elm.mp3',
    ]);
    expect(gaps(files('*/1.mp3', 'CD1|CD2', { discCount: 3 }))).toEqual(['missing_disc 3 undefined']);
  });
});
