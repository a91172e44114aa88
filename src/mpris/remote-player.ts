import { isDeepStrictEqual } from 'node:util';
import { joinLine } from '../actions/line.ts';
import type { Client, Reply, Status } from '../control/client.ts';
import type { CoverFile } from './cover-file.ts';
import { type BookDetails, type PlayerProperties, propertiesOf, trackIdOf } from './properties.ts';

/** A position this far from where play would have led is a jump. */
const JUMP_SECONDS = 0.75;
/** A status comes each second while the book plays, so a longer silence means that it has stalled. */
const MAX_RECKONED_SECONDS = 2;
const NO_DETAILS: BookDetails = { chapterCount: 0, coverUrl: null };

export interface PlayerListener {
  changed(properties: Partial<PlayerProperties>): void;
  jumped(seconds: number): void;
}

/** Mirrors the supervisor's state, since the bus asks for properties and wants the answer at once. */
export class RemotePlayer {
  listener: PlayerListener | null = null;
  private client: Client | null = null;
  private latest: Status | null = null;
  private receivedAt = 0;
  private details = NO_DETAILS;
  private detailsFor = '';
  private detailsRead: Promise<void> = Promise.resolve();
  private shown = propertiesOf(null, NO_DETAILS);

  constructor(private readonly cover: CoverFile) {}

  get status(): Status | null {
    return this.latest;
  }

  get properties(): PlayerProperties {
    return this.shown;
  }

  /** Resolves once all the properties are known. */
  async attach(client: Client): Promise<void> {
    this.client = client;
    await client.subscribe((status) => this.receive(status));
    await this.detailsRead;
  }

  detach(): void {
    this.client = null;
    this.receive(null);
  }

  /** Book time now, reckoned from the latest status. */
  position(): number {
    const { state, position, duration, speed } = this.latest ?? {};
    const elapsed = Math.min((performance.now() - this.receivedAt) / 1000, MAX_RECKONED_SECONDS);
    return Math.min((position ?? 0) + (state === 'playing' ? elapsed * (speed ?? 1) : 0), duration ?? 0);
  }

  /** Resolves once the properties show the effect. The reply is null if there is no supervisor. */
  async send(...words: string[]): Promise<Reply | null> {
    const before = this.latest;
    const reply = (await this.client?.send(joinLine([words])).catch(() => null)) ?? null;
    // An event that has come meanwhile may be newer than the reply.
    if (reply?.ok && this.latest === before) this.receive(reply.status);
    return reply;
  }

  private receive(status: Status | null): void {
    const expected = trackIdOf(status) === trackIdOf(this.latest) ? this.position() : 0;
    this.latest = status;
    this.receivedAt = performance.now();
    // The same stick may come back with new audio under the same title.
    const book = `${trackIdOf(status)} ${status?.duration}`;
    if (book !== this.detailsFor) {
      if (!this.detailsFor.startsWith(trackIdOf(status))) this.details = NO_DETAILS;
      this.detailsFor = book;
      if (status?.book && this.client) this.detailsRead = this.readDetails(this.client, book);
    }
    this.publish();
    const position = status?.position ?? null;
    if (position !== null && Math.abs(position - expected) > JUMP_SECONDS) this.listener?.jumped(position);
  }

  private async readDetails(client: Client, book: string): Promise<void> {
    // Each fails if the book has gone meanwhile, and a status then follows.
    const chapters = await client.run('chapters').catch(() => null);
    const cover = await client.run('cover').catch(() => null);
    if (book !== this.detailsFor) return;
    this.details = { chapterCount: chapters?.result.length ?? 0, coverUrl: this.cover.replace(cover?.result ?? null) };
    this.publish();
  }

  private publish(): void {
    const before = this.shown;
    this.shown = propertiesOf(this.latest, this.details);
    const changes = Object.entries(this.shown).filter(
      ([name, value]) => !isDeepStrictEqual(value, before[name as keyof PlayerProperties]),
    );
    if (changes.length > 0) this.listener?.changed(Object.fromEntries(changes));
  }
}
