// One small book, written out in each format that has SMIL files. It wants a.mp3 and b.mp3, of 6 s each.
// Heard: a 0-2 (title), a 2-3 (heading), b 4-6 (a note), a 3-4, a 4-6 (page 12), b 0-1 (subheading), b 1-4 (page 13).
import type { Files } from './sticks.ts';

type Par = [id: string, file: string, from: number, to: number];

const SMILS: Record<string, Par[]> = {
  z: [
    ['title', 'a.mp3', 0, 2],
    ['one', 'a.mp3', 2, 3],
    ['note', 'b.mp3', 4, 6],
    ['on', 'a.mp3', 3, 4],
    ['p12', 'a.mp3', 4, 6],
  ],
  y: [
    ['sub', 'b.mp3', 0, 1],
    ['p13', 'b.mp3', 1, 4],
  ],
};

const smils = (par: (name: string, ...par: Par) => string, folder = ''): Files =>
  Object.fromEntries(
    Object.entries(SMILS).map(([name, pars]) => [
      `${folder}${name}.smil`,
      `<?xml version="1.0" encoding="utf-8"?>\n<smil><head/><body><seq>\n${pars.map((each) => par(name, ...each)).join('\n')}\n</seq></body></smil>`,
    ]),
  );

export const DAISY_202: Files = {
  'ncc.html': `<html><head><title>Other</title><meta name="dc:title" content="Blåbær"/></head><body>
<h1 class="title"><a href="z.smil#title">Blåbær</a></h1>
<h1><a href="z.smil#one-text">Første
  del</a></h1>
<span class="noteref"><a href="z.smil#note">1</a></span>
<span class="page-normal"><a href="z.smil#p12">12</a></span>
<h2><a href="y.smil#sub">Skog &amp; myr</a></h2>
<span class="page-normal"><a href="y.smil#p13">13</a></span>
</body></html>`,
  ...smils(
    (_, id, file, from, to) =>
      `<par id="${id}"><seq><audio src="${file}" clip-begin="npt=${from}.000s" clip-end="npt=${to}.000s"/></seq><text id="${id}-text" src="ncc.html#${id}"/></par>`,
  ),
};

export const DAISY_3: Files = {
  'book.opf': `<package><metadata><dc-metadata><dc:Title>Blåbær</dc:Title></dc-metadata></metadata><manifest>
<item id="y" href="y.smil" media-type="application/smil"/><item id="z" href="z.smil" media-type="application/smil"/>
<item id="nav" href="nav.ncx" media-type="text/xml"/></manifest><spine><itemref idref="z"/><itemref idref="y"/></spine></package>`,
  'nav.ncx': `<ncx><docTitle><text>Blåbær</text><audio src="a.mp3" clipBegin="0" clipEnd="2s"/></docTitle><navMap>
<navPoint><navLabel><text>Blåbær</text><audio src="headings.mp3" clipBegin="7s" clipEnd="8s"/></navLabel><content src="z.smil#title"/></navPoint>
<navPoint><navLabel><text>Første del</text><audio src="a.mp3" clipBegin="2s" clipEnd="3s"/></navLabel><content src="z.smil#one"/>
<navPoint><navLabel><text>Skog &amp; myr</text></navLabel><content src="y.smil"/></navPoint></navPoint></navMap><pageList>
<pageTarget value="12"><navLabel><text>12</text></navLabel><content src="z.smil#p12"/></pageTarget>
<pageTarget value="13"><content src="y.smil#p13"/></pageTarget></pageList></ncx>`,
  ...smils(
    (_, id, file, from, to) =>
      `<par id="${id}"><audio src="${file}" clipBegin="0:00:0${from}" clipEnd="${to}000ms"/></par>`,
  ),
};

export const EPUB: Files = {
  mimetype: 'application/epub+zip',
  'META-INF/container.xml': '<container><rootfiles><rootfile full-path="OPS/book.opf"/></rootfiles></container>',
  'OPS/book.opf': `<package><metadata><dc:title>Blåbær</dc:title></metadata><manifest>
<item id="nav" href="nav.xhtml" properties="nav"/><item id="cover" href="cover.xhtml"/>
<item id="y" href="y.xhtml" media-overlay="my"/><item id="z" href="z.xhtml" media-overlay="mz"/>
<item id="my" href="mo/y.smil"/><item id="mz" href="mo/z.smil"/>
<item id="a" href="../a.mp3" media-type="audio/mpeg"/><item id="b" href="../b.mp3" media-type="audio/mpeg"/>
</manifest><spine><itemref idref="cover"/><itemref idref="z"/><itemref idref="y"/></spine></package>`,
  'OPS/nav.xhtml': `<html><body><nav epub:type="toc"><ol><li><a href="cover.xhtml">Cover</a></li>
<li><a href="z.xhtml">Blåbær</a></li><li><a href="z.xhtml#section">Første del</a>
<ol><li><a href="y.xhtml#sub">Skog &amp; myr</a></li></ol></li></ol></nav>
<nav epub:type="page-list" hidden=""><ol><li><a href="z.xhtml#p12">12</a></li><li><a href="y.xhtml#p13">13</a></li></ol></nav></body></html>`,
  'OPS/z.xhtml':
    '<html><body><h1 id="title">Blåbær</h1><section id="section"><h2 id="one">Første del</h2></section></body></html>',
  ...smils(
    (name, id, file, from, to) =>
      `<par><text src="../${name}.xhtml#${id}"/><audio src="../../${file}" ${from ? `clipBegin="${from}"` : ''} clipEnd="00:0${to}.0"/></par>`,
    'OPS/mo/',
  ),
};

/** The volume that holds each heading of the sets below, with its depth. Heading N is cN.mp3, which wants to be 2.4 s. */
const SET_HEADINGS = [
  { volume: 1, depth: 0 },
  { volume: 1, depth: 0 },
  { volume: 2, depth: 0 },
  { volume: 2, depth: 1 },
  { volume: 3, depth: 0 },
];
const OTHERS = (own: number) => [1, 2, 3].filter((number) => number !== own);

export const smilOf = (body: string) => `<smil><body><seq>${body}</seq></body></smil>`;

/** Some files of each heading on a volume, and a recording for each other volume that asks for it. */
function setFiles(own: number, sound: (name: string) => Buffer, repeatsTitle: boolean): Files {
  const names = [
    ...SET_HEADINGS.flatMap(({ volume }, i) => (volume === own || (repeatsTitle && i === 0) ? [`c${i}`] : [])),
    ...OTHERS(own).map((number) => `insert${number}`),
  ];
  return Object.fromEntries(
    names.flatMap((name) => [
      [`${name}.mp3`, sound(name)],
      [`${name}.smil`, smilOf(`<par id="p"><audio src="${name}.mp3" clipBegin="0s" clipEnd="2.4s"/></par>`)],
    ]),
  );
}

/** One volume of three. As producers make them, each begins with a copy of the title. */
export function daisy202Volume(own: number, sound: (name: string) => Buffer, id = 'set-1'): Files {
  const headings = SET_HEADINGS.map(({ volume, depth }, i) => {
    const link =
      volume === own || i === 0 ? `href="c${i}.smil#p"` : `href="insert${volume}.smil#p" rel="${volume} of 3"`;
    return `<h${depth + 1} ${i === 0 ? 'class="title"' : ''}><a ${link}>H${i}</a></h${depth + 1}>`;
  });
  return {
    'ncc.html': `<html><head><meta name="dc:title" content="Saga"/><meta name="dc:identifier" content="${id}"/>
<meta name="ncc:setInfo" content="${own} of 3"/></head><body>${headings.join('\n')}</body></html>`,
    ...setFiles(own, sound, true),
  };
}

export function daisy3Volume(own: number, sound: (name: string) => Buffer, id = 'set-1'): Files {
  const each = (write: (i: number, volume: number) => string) =>
    SET_HEADINGS.map(({ volume }, i) => write(i, volume)).join('');
  const point = (i: number, inner = '') =>
    `<navPoint><navLabel><text>H${i}</text></navLabel><content src="c${i}.smil#p"/>${inner}</navPoint>`;
  return {
    'book.opf': `<package unique-identifier="uid"><metadata><dc:Title>Saga</dc:Title><dc:Identifier id="uid">${id}</dc:Identifier></metadata>
<manifest><item id="ncx" href="nav.ncx"/>${each((i) => `<item id="c${i}" href="c${i}.smil"/>`)}</manifest>
<spine>${each((i) => `<itemref idref="c${i}"/>`)}</spine></package>`,
    'nav.ncx': `<ncx><navMap>${point(0)}${point(1)}${point(2, point(3))}${point(4)}</navMap></ncx>`,
    'distInfo.dinf': `<distInfo><book uid="${id}" pkgRef="./book.opf" media="${own}:3">
<distMap>${each((i, volume) => `<smilRef file="c${i}.smil" mediaRef="${volume}:3"/>`)}</distMap>
${OTHERS(own)
  .map((number) => `<changeMsg mediaRef="${number}:3"><audio src="insert${number}.mp3"/></changeMsg>`)
  .join('')}</book></distInfo>`,
    ...setFiles(own, sound, false),
  };
}
