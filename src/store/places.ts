import type { Place, Publication } from '../publication/publication.ts';

/** With its resource, a place outlives a manifest that cuts the same audio into other clips. */
export interface StoredPlace extends Place {
  resource: number;
}

export function placeText({ clip, resource, offset }: StoredPlace): string {
  return JSON.stringify({ clip, resource, offset });
}

export function storePlace({ clip, offset }: Place, { clips }: Publication): string {
  return placeText({ clip, resource: clips[clip]?.resource ?? 0, offset });
}

export function restorePlace(text: string, { clips }: Publication): Place {
  const { clip, resource, offset } = JSON.parse(text) as StoredPlace;
  const distance = (index: number): number => {
    const candidate = clips[index];
    if (candidate?.resource !== resource) return Infinity;
    return Math.max(0, candidate.from - offset, offset - (candidate.to ?? Infinity));
  };
  let nearest = Math.min(clip, clips.length - 1);
  for (let index = 0; index < clips.length && distance(nearest) > 0.001; index++) {
    if (distance(index) < distance(nearest)) nearest = index;
  }
  return { clip: Math.max(0, nearest), offset };
}
