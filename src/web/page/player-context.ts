/** What every view shares: the status, and the means to look things up and to act. */
import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import type { Status } from '../../control/client.ts';
import { messageOf } from '../../errors.ts';
import { run, type Words } from './requests.ts';

export interface Message {
  text: string;
  isError?: boolean;
  /** Offers a button that takes the jump back. */
  canUndo?: boolean;
}

export interface Player {
  status: Status;
  /** Rises with each new connection: anything may have changed since the last. */
  connection: number;
  /** Rises with each action from this page. */
  actions: number;
  /** Carries out an action and shows `done`, or else why it failed. Resolves to whether it worked. */
  act: (words: Words, done?: Message) => Promise<boolean>;
  tell: (message: Message) => void;
}

export const PlayerContext = createContext<Player | null>(null);

export function usePlayer(): Player {
  return useContext(PlayerContext)!;
}

/** Changes when another book is loaded. */
export function bookKey({ path, book, title }: Status): string {
  return JSON.stringify([path, book?.number, title]);
}

/** The result of a looking action, fetched anew when a dependency changes. The old one stays meanwhile. */
export function useResult<Result>(words: Words, dependencies: unknown[]): { result?: Result; error?: string } {
  const { connection } = usePlayer();
  const [state, setState] = useState<{ result?: Result; error?: string }>({});
  useEffect(() => {
    let isWanted = true;
    run<Result>(...words).then(
      ({ result }) => isWanted && setState({ result }),
      (error: unknown) => isWanted && setState({ error: messageOf(error) }),
    );
    return () => void (isWanted = false);
  }, [connection, ...dependencies]);
  return state;
}
