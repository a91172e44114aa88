/** The times at the two ends of a Matroska file's sound. */
import type { Bytes } from '../bytes.ts';
import { MAX_ITEMS } from './container.ts';
import { Element, numberOf } from './ebml.ts';

export const CLUSTER = { id: 0x1f43b675, time: 0xe7, group: 0xa0, block: 0xa1, simpleBlock: 0xa3 };

const MARK = Buffer.from(CLUSTER.id.toString(16), 'hex');
/** How far back to look for the last cluster. */
const SEARCHES = [128 << 10, 2 << 20, 16 << 20];

/** For a file in which junk lies where the first cluster should. */
export async function nextCluster(bytes: Bytes, start: number): Promise<Element | undefined> {
  const at = (await bytes.read(start, SEARCHES[1]!)).indexOf(MARK);
  return at < 0 ? undefined : Element.at(bytes, start + at);
}

/** Found from the back, since walking there would read a little of every cluster. */
export async function lastCluster(bytes: Bytes, start: number, end: number): Promise<Element | undefined> {
  for (const length of SEARCHES) {
    const from = Math.max(start, end - length);
    const at = (await bytes.read(from, end - from)).lastIndexOf(MARK);
    if (at >= 0) return Element.at(bytes, from + at);
  }
  return undefined;
}

/** In ticks: where each of a cluster's blocks starts, as far as they lie wholly before `end`. First comes its own time. */
async function* blockTimes(bytes: Bytes, cluster: Element, end: number): AsyncGenerator<number, void> {
  let time = 0;
  for (let at = cluster.start, count = 0; at < cluster.end && count < MAX_ITEMS; count++) {
    const child = await Element.at(bytes, at);
    if (!child || child.end > end) break;
    const head = await bytes.read(child.start, Math.min(8, child.end - child.start));
    if (child.id === CLUSTER.time) yield (time = numberOf([...head]));
    // After a track number of one byte.
    if ((child.id === CLUSTER.block || child.id === CLUSTER.simpleBlock) && head.length > 2)
      yield time + head.readInt16BE(1);
    at = child.id === CLUSTER.group ? child.start : child.end;
  }
}

/** In ticks. */
export async function firstBlockTime(bytes: Bytes, cluster: Element): Promise<number> {
  const times = blockTimes(bytes, cluster, bytes.size);
  await times.next();
  return (await times.next()).value ?? 0;
}

/** In ticks, where the last block before `end` starts: some 20 ms before the sound ends. */
export async function lastBlockTime(bytes: Bytes, cluster: Element, end: number): Promise<number> {
  let last = 0;
  for await (const time of blockTimes(bytes, cluster, end)) last = time;
  return last;
}
