import type { Speech } from '../playback/notice.ts';

/** One entry of the spoken menu. Choosing it carries out its `line`, or opens its `list`. With neither it goes back. */
export interface Entry {
  id: string;
  label: Speech[];
  /** A fuller label, where that takes time to find. */
  describe?: () => Promise<Speech[]>;
  /** In the action language. */
  line?: string;
  list?: () => Entry[] | Promise<Entry[]>;
  /** Said when it is chosen, where what follows takes a while. */
  waiting?: string;
  /** A list opens on the entry that has this. */
  isCurrent?: boolean;
}

export function labelled(id: string, text: string, rest: Omit<Entry, 'id' | 'label'> = {}): Entry {
  return { id, label: [{ text }], ...rest };
}

/** Since moves wrap, the farthest of so many entries is half as many presses away. */
const LONGEST_FLAT_LIST = 24;
const GROUPS_IN_A_LIST = 8;

/** Divides a long list into ranges, and those again, so that 500 entries are three short lists deep. */
export function grouped(
  entries: Entry[],
  rangeLabel: (first: number, last: number) => string,
  offset = 0,
  longest: number = LONGEST_FLAT_LIST,
): Entry[] {
  if (entries.length <= longest) return entries;
  const size = Math.max(GROUPS_IN_A_LIST, Math.ceil(entries.length / GROUPS_IN_A_LIST));
  return Array.from({ length: Math.ceil(entries.length / size) }, (_, group) => {
    const members = entries.slice(group * size, (group + 1) * size);
    const [first, last] = [offset + group * size, offset + group * size + members.length - 1];
    if (members.length === 1) return members[0]!;
    return labelled(`${first + 1}-${last + 1}`, rangeLabel(first, last), {
      list: () => grouped(members, rangeLabel, first, GROUPS_IN_A_LIST),
      isCurrent: members.some(({ isCurrent }) => isCurrent),
    });
  });
}
