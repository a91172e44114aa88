/**
 * One audiobook, as plain data that survives JSON: it crosses from the reader process and is cached in the store.
 * Times are seconds. Indexes count from 0; only what is shown to people counts from 1.
 */
export interface Publication<Audio extends Fingerprinted = Fingerprinted> {
  title: string;
  /** Each is null where the files don't say. `language` is a BCP 47 tag. */
  author: string | null;
  narrator: string | null;
  language: string | null;
  /** Such as `folder`, `w3c` or `daisy202`. */
  format: string;
  /** Why the resources are in this order, in words. */
  order: string;
  /** In order of first use. */
  resources: Resource<Audio>[];
  /** What is heard, in order. Clips that continue one another in the same resource are merged. */
  clips: Clip[];
  /** Empty for a book without chapters. May be unsorted or past the end: the timeline sees to both. */
  chapters: Mark[];
  /** Print pages; `title` is the page's label, such as `12` or `iv`. */
  pages: Mark[];
  /** The narrator's own reading of the title, where the book has one. */
  spokenTitle?: Clip;
  /** For each clip, the offsets at which its phrases begin. Only talking books and narrated EPUBs have them. */
  phrases?: number[][];
  /** Stretches that can be passed over or escaped from, in order of their starts. They may nest. */
  structures?: Structure[];
  /** Given only where some volumes of a talking book are elsewhere. */
  set?: VolumeSet;
  /** Files that were left out because the book has the same sound in others, and where each would begin. */
  secondCopies?: { fingerprint: string; duration: number; start: Place }[];
  /** Where on its shelf it was found. This helps to find the book that was heard last without reading the others. */
  location?: string;
  /** Where sound is known to be missing, in order. */
  gaps: Gap[];
  /** What stops play. Every resource without `audio` has one. */
  problems: Problem[];
  warnings: Problem[];
}

/** All that the rules know of a resource's audio. The formats add how to reach and decode it. */
export interface Fingerprinted {
  /** Names the audio whatever its file name and tags. */
  fingerprint: string;
  /** Digests of the audio at fixed distances from its start, which a copy that was cut short shares. Null for silence. */
  landmarks: (string | null)[];
}

export interface Resource<Audio extends Fingerprinted = Fingerprinted> {
  /** The plain path relative to the publication, never percent-encoded; or a URL. */
  href: string;
  /** What to call it where it stands for a chapter. */
  label?: string;
  /** As heard, without encoder delay and padding. For a resource that can't be played: as declared, or null. */
  duration: number | null;
  /** True while `duration` is a guess that indexing the file will correct. */
  estimated: boolean;
  /** Null where the resource can't be played. */
  audio: Audio | null;
}

export interface Clip {
  resource: number;
  from: number;
  /** Null: the resource's end. */
  to: number | null;
}

/** A point in a book that stays true when durations are corrected or files are added. */
export interface Place {
  clip: number;
  /** Seconds into the clip's resource, not into the clip. */
  offset: number;
}

export interface Mark extends Place {
  title: string;
  depth: number;
  /** The narrator's own reading of the heading, where the book has one. */
  spoken?: Clip;
}

export interface Structure {
  kind: 'page_number' | 'note' | 'sidebar' | 'producer_note' | 'table' | 'list';
  from: Place;
  to: Place;
}

export interface VolumeSet {
  /** The same on every volume. */
  id: string;
  /** Every heading of the whole set, in order. `chapter` is its index in `chapters`, or null if it is elsewhere. */
  headings: { volume: number; depth: number; chapter: number | null }[];
}

/** Sound that a book lacks, although all that it has can be played. */
export interface Gap {
  /** The gap lies just before this clip. At the book's end, this is the number of clips. */
  clip: number;
  kind: 'cut_short' | 'unfinished_download' | 'missing_file' | 'missing_disc' | 'other_volume';
  /** The href of a file that is cut short or unfinished; else the number of the file, disc or volume that is missing. */
  name: string;
}

/** Why a file or book can't be played, in the terms that a listener is told. */
export type ProblemKind =
  | 'missing'
  | 'protected'
  | 'damaged'
  | 'unfinished_download'
  | 'unsupported'
  | 'text_only'
  | 'remote'
  | 'too_large'
  | 'no_permission'
  | 'read_failed';

export interface Problem {
  href: string;
  /** Every entry of `problems` has one. A warning has one where the fault may pass: `no_permission` or `read_failed`. */
  kind?: ProblemKind;
  /** One line: the reason and, where there is one, the cure. It doesn't repeat `href`. */
  message: string;
}
