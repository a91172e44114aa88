/** The SMIL files of DAISY and EPUB: which audio is heard, and where each of their ids falls in it. */
import { unescape } from 'node:querystring';
import { type Draft, type DraftStructure, malformed, type Part } from '../draft.ts';
import { faultOf } from '../fault.ts';
import { followUrl, type Link } from '../files/links.ts';
import type { Volume } from '../files/volume.ts';
import { checkCount } from '../limits.ts';
import { childrenOf, type Element, find, readMarkup } from '../syntax/markup.ts';
import { clockValue } from '../syntax/times.ts';
import type { Spot } from './contents.ts';
import { type CustomTests, type Marking, markingOf } from './structures.ts';

export class Narration {
  /** By file and then id, the index of the first part. The id `''` is the file's start. Text files are here too. */
  private readonly anchors = new Map<string, Map<string, number>>();
  private readonly files = new Map<string, Link>();
  private readonly structures: DraftStructure[] = [];
  /** The structure that the next phrase belongs to if it follows at once and is marked alike. */
  private continued: { structure: DraftStructure; word: string } | undefined;

  constructor(
    private readonly volume: Volume,
    private readonly draft: Draft,
    private readonly customTests: CustomTests = new Map(),
  ) {}

  /** Adds the clips and structures of each file, once, to the draft. Throws if faults leave it with no audio at all. */
  async read(smils: Link[], brief: boolean): Promise<void> {
    const { parts, problems } = this.draft;
    for (const smil of new Map(smils.map((link) => [link.target, link])).values()) {
      const before = parts.length;
      try {
        if (smil.kind === 'broken') throw malformed(smil.fault.message, smil.fault.kind);
        if (smil.kind === 'remote') throw malformed('is not on the stick', 'remote');
        const body = find(await readMarkup(this.volume, smil.target, 'xml'), 'body');
        if (!body) throw malformed('is damaged: it has no SMIL body; copy it again');
        this.anchor(smil.target, '', before);
        this.visit(smil.target, body, before);
      } catch (error) {
        problems.push({ href: smil.target, ...faultOf(error) });
      }
      checkCount(parts.length, 'clips');
      if (brief && parts.slice(before).some(({ link }) => link.kind === 'file')) break;
    }
    this.draft.structures = this.structures.sort((a, b) => a.first - b.first || b.last - a.last);
    const [first] = problems;
    if (first && parts.length === 0) throw malformed(`needs ${first.href}, which ${first.message}`, first.kind);
  }

  /** Where the audio for an id in a SMIL or text file begins. Its first clip is taken for the heading, read aloud. */
  spotOf(file: string, id: string): Spot | undefined {
    const part = this.anchors.get(file)?.get(id);
    const spoken = part === undefined ? undefined : this.draft.parts[part];
    return spoken && { part: part!, offset: spoken.from, spoken };
  }

  /** The clip of an `audio` element in the file `from`; undefined if it is empty. */
  partOf(from: string, { attributes }: Element): Part | undefined {
    const time = (edge: string): number | undefined => {
      const written = attributes[`clip${edge}`] ?? attributes[`clip-${edge}`];
      const seconds = clockValue(written);
      if (written?.trim() && seconds === undefined) throw malformed(`has "${written.slice(0, 40)}" for a clip's time`);
      return seconds;
    };
    const [begin, end] = [time('begin') ?? 0, time('end') ?? null];
    if (!attributes.src?.trim() || (end !== null && end <= begin)) return undefined;
    return { link: this.follow(from, attributes.src), from: begin, to: end };
  }

  private visit(smil: string, element: Element, parentStart: number, enclosing?: Marking): void {
    const { parts } = this.draft;
    const { name, attributes } = element;
    // Text is shown for all of its `par`, even where it is written after the audio.
    const start = name === 'text' ? parentStart : parts.length;
    if (attributes.id) this.anchor(smil, attributes.id, start);
    const text = name === 'text' ? attributes.src : attributes['epub:textref'];
    if (text) {
      const [address, id = ''] = text.split('#');
      const { target } = this.follow(smil, address!);
      for (const anchor of ['', unescape(id)]) this.anchor(target, anchor, start);
    }
    const part = name === 'audio' ? this.partOf(smil, element) : undefined;
    if (part) parts.push(part);
    const marking = markingOf(element, this.customTests);
    for (const child of childrenOf(element)) this.visit(smil, child, start, marking ?? enclosing);
    // Producers often repeat a structure's marking on each of its phrases.
    const isRepeated = name !== 'seq' && marking?.word === enclosing?.word;
    if (marking && !isRepeated && parts.length > start) this.addStructure(marking, start, name !== 'seq');
  }

  /** The structure ends with the last part so far. */
  private addStructure({ kind, word, isTest }: Marking, first: number, isPhrase: boolean): void {
    const structure = { kind, first, last: this.draft.parts.length - 1 };
    const mayContinue = isTest && isPhrase && kind !== 'page_number';
    if (mayContinue && this.continued?.word === word && this.continued.structure.last === first - 1) {
      this.continued.structure.last = structure.last;
      return;
    }
    this.structures.push(structure);
    this.continued = mayContinue ? { structure, word } : undefined;
  }

  private anchor(file: string, id: string, part: number): void {
    const ids = this.anchors.get(file) ?? new Map<string, number>();
    if (!ids.has(id)) this.anchors.set(file, ids.set(id, part));
  }

  /** Thousands of clips name the same few files. */
  private follow(from: string, href: string): Link {
    const key = `${from}\0${href}`;
    if (!this.files.has(key)) this.files.set(key, followUrl(this.volume, from, href));
    return this.files.get(key)!;
  }
}
