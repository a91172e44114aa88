import type { Results } from '../../src/control/client.ts';
import { messageOf } from '../../src/errors.ts';
import type { Link } from './link.ts';

/** The latest result of one looking action. At most one request is out at a time. */
export class Query<Name extends keyof Results> {
  result: Results[Name] | null = null;
  failure: string | null = null;
  busy = false;
  private isWantedAgain = false;
  private generation = 0;

  constructor(
    private readonly name: Name,
    private readonly link: Link,
    private readonly changed: () => void,
  ) {}

  /** For another book: an answer that is still on its way is dropped too. */
  forget(): void {
    this.generation++;
    this.result = this.failure = null;
    this.busy = this.isWantedAgain = false;
  }

  refresh(): void {
    this.isWantedAgain = this.busy;
    if (this.busy) return;
    this.busy = true;
    const { generation } = this;
    const settle = (result: Results[Name] | null, failure: string | null): void => {
      if (generation !== this.generation) return;
      [this.result, this.failure, this.busy] = [result, failure, false];
      if (this.isWantedAgain) this.refresh();
      this.changed();
    };
    this.link.look(this.name).then(
      (result) => settle(result, null),
      (error: unknown) => settle(null, messageOf(error)),
    );
  }
}
