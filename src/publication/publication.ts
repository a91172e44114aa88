/**
 * One audiobook, as plain data that survives JSON: it crosses from the reader process and is cached in the store.
 * Times are seconds. Indexes count from 0; only what is shown to people counts from 1.
 */
export interface Publication<Audio extends Fingerprinted = Fingerprinted> {
  title: string;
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
  /** What stops play. Every resource without `audio` has one. */
  problems: Problem[];
  warnings: Problem[];
}

/** All that the rules know of a resource's audio. The formats add how to reach and decode it. */
export interface Fingerprinted {
  /** Names the audio whatever its file name and tags. */
  fingerprint: string;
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

export interface Problem {
  href: string;
  /** One line: the reason and, where there is one, the cure. It doesn't repeat `href`. */
  message: string;
}
