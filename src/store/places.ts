/** Places as they are stored. Each names a file in its book's stored list, and so a piece of audio. */
import type { Clip, Place, Publication } from '../publication/publication.ts';
import type { AudioPoint } from './file-list.ts';

/** Clip times are written in milliseconds. */
const CLIP_SLACK = 0.001;

export interface StoredPlace extends AudioPoint, Place {
  /** Where the book plays this audio more than once: how many times it has done so before this clip. */
  repeat?: number;
}

export function placeText({ clip, resource, offset, repeat }: StoredPlace): string {
  return JSON.stringify({ clip, resource, offset, repeat: repeat || undefined });
}

export function parsePlace(text: string): StoredPlace {
  return JSON.parse(text) as StoredPlace;
}

function distance(clip: Clip | undefined, { resource, offset }: AudioPoint): number {
  return clip?.resource === resource ? Math.max(0, clip.from - offset, offset - (clip.to ?? Infinity)) : Infinity;
}

export function toStored({ clip, offset }: Place, { clips }: Publication): StoredPlace {
  const point = { resource: clips[clip]?.resource ?? 0, offset };
  let repeat = 0;
  for (let earlier = 0; earlier < clip; earlier++) if (distance(clips[earlier], point) <= CLIP_SLACK) repeat++;
  return { clip, ...point, repeat };
}

/** The clip's number is only a hint: files may have been added, or a manifest may cut the same audio otherwise. */
export function fromStored(place: StoredPlace, { clips }: Publication): Place {
  const { clip, offset, repeat = 0 } = place;
  if (repeat === 0 && distance(clips[clip], place) <= CLIP_SLACK) return { clip, offset };
  let nearest = Math.max(0, Math.min(clip, clips.length - 1));
  const holders: number[] = [];
  for (const [index, candidate] of clips.entries()) {
    if (distance(candidate, place) <= CLIP_SLACK) holders.push(index);
    if (distance(candidate, place) < distance(clips[nearest], place)) nearest = index;
  }
  return { clip: holders[repeat] ?? holders.at(-1) ?? nearest, offset };
}
