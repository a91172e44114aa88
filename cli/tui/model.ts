import type { Status } from '../../src/control/client.ts';
import type { Link } from './link.ts';
import { List } from './list.ts';
import { Query } from './query.ts';
import { type Row, TAB_NAMES, type TabName, TABS } from './rows.ts';

/** The waveform shows so much on either side of the place. The supervisor sends 120 s, so it lasts a while. */
export const WAVEFORM_REACH = 90;
const WAVEFORM_SLACK = 15;

export interface Prompt {
  kind: 'target' | 'action';
  text: string;
}

/** Takes the whole screen until it is closed. */
export type Page = { top: number } & ({ kind: 'keys' } | { kind: 'text'; text: string });

const perTab = <T>(make: (name: TabName) => T): Record<TabName, T> =>
  Object.fromEntries(TAB_NAMES.map((name) => [name, make(name)])) as Record<TabName, T>;

/** All that is shown, and keeping it up to date. Only what is in sight is asked for. */
export class Model {
  /** Null while the supervisor is away. */
  status: Status | null = null;
  tab: TabName = 'chapters';
  prompt: Prompt | null = null;
  page: Page | null = null;
  /** Stays until the next key. */
  message: { text: string; isFailure: boolean } | null = null;
  readonly query: { [Name in TabName | 'waveform']: Query<Name> };
  private readonly lists = perTab(() => new List());
  private waveformAskedAt = -Infinity;

  constructor(
    private readonly link: Link,
    public showsWaveform: boolean,
    readonly changed: () => void,
  ) {
    const tabs = perTab((name) => new Query(name, link, changed));
    this.query = { ...tabs, waveform: new Query('waveform', link, changed) } as Model['query'];
  }

  get list(): List {
    return this.lists[this.tab];
  }

  rows(): Row[] {
    const { result } = this.query[this.tab];
    return result && this.status ? TABS[this.tab].rows(result as never, this.status) : [];
  }

  update(status: Status | null): void {
    const before = this.status;
    const bookOf = (of: Status | null): string => JSON.stringify(of && [of.path, of.book, of.title]);
    const isAnotherBook = bookOf(status) !== bookOf(before);
    this.status = status;
    if (!before) this.message = null;
    if (isAnotherBook) {
      for (const query of Object.values(this.query)) query.forget();
      for (const list of Object.values(this.lists)) list.follow();
    }
    // A guessed duration that is put right moves all that comes after it.
    if (isAnotherBook || status?.duration !== before?.duration) {
      this.waveformAskedAt = -Infinity;
      if (this.hasBook && this.tab !== 'chapters') this.query.chapters.refresh();
      if (isAnotherBook || this.tab !== 'books') this.refreshTab();
    }
    this.keepWaveform();
    this.changed();
  }

  show(tab: TabName): void {
    this.tab = tab;
    this.refreshTab();
  }

  toggleWaveform(): void {
    this.showsWaveform = !this.showsWaveform;
    this.waveformAskedAt = -Infinity;
    this.keepWaveform();
  }

  /** For what changes with no event: three lists, a shelf being read, and a sleep timer that runs on through a pause. */
  poll(): void {
    const isBeingRead = this.tab === 'books' && this.query.books.result?.some(({ pending }) => pending);
    if (isBeingRead || this.tab === 'history' || this.tab === 'marks' || this.tab === 'errors') this.refreshTab();
    if (this.status?.sleep?.mode !== 'at' || this.status.state === 'playing') return;
    this.link.send('status').then(
      ({ status }) => this.update(status),
      () => undefined,
    );
  }

  get hasBook(): boolean {
    return (this.status?.position ?? null) !== null;
  }

  private refreshTab(): void {
    if (this.tab === 'errors' ? this.status : this.hasBook) this.query[this.tab].refresh();
  }

  private keepWaveform(): void {
    if (!this.showsWaveform || !this.hasBook) return;
    const position = this.status!.position!;
    if (Math.abs(position - this.waveformAskedAt) < WAVEFORM_SLACK) return;
    this.waveformAskedAt = position;
    this.query.waveform.refresh();
  }
}
