import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Results } from '../../control/client.ts';
import { Pending } from './controls.tsx';
import { length, percent, sentence } from './format.ts';
import { bookKey, usePlayer, useResult } from './player-context.ts';
import { NoBook } from './player-view.tsx';

/** How often to ask again while a long shelf is being read. */
const REFRESH_MILLISECONDS = 2000;

function Book({ book }: { book: Results['books'][number] }): JSX.Element {
  const { status, act } = usePlayer();
  const { number, title, author, language, duration, finished, current, problem, pending } = book;
  const position = current ? status.position! : book.position;
  const heard = position > 0 ? `${length(duration - position)} left` : `Not started, ${length(duration)}`;
  const progress = pending ? 'Being read…' : heard;
  return (
    <li>
      <button
        class="card"
        aria-current={current}
        onClick={() => void act(['book', number], { text: `Changed to ${title}.` })}
      >
        <strong lang={language ?? undefined} dir="auto">
          {title}
        </strong>{' '}
        {author && <span dir="auto">{author} </span>}
        <span class="track">
          <span class="filled" style={{ width: finished ? '100%' : percent(position, duration) }} />
        </span>
        <small>
          {current && 'In the player. '}
          {problem === null ? (finished ? 'Finished' : progress) : `Can’t be played. ${sentence(problem)}`}
        </small>
      </button>
    </li>
  );
}

function Shelf(): JSX.Element {
  const { status } = usePlayer();
  const [round, setRound] = useState(0);
  const { result: books, error } = useResult<Results['books']>(['books'], [bookKey(status), status.state, round]);
  useEffect(() => {
    if (!books?.some(({ pending }) => pending)) return;
    const timer = setTimeout(() => setRound(round + 1), REFRESH_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [books]);
  return (
    <>
      <h1>Shelf</h1>
      <p>Tap a book to change to it. Each keeps its own place.</p>
      {books ? (
        <ul class="shelf">
          {books.map((book) => (
            <Book key={book.number} book={book} />
          ))}
        </ul>
      ) : (
        <Pending error={error}>Reading the books…</Pending>
      )}
    </>
  );
}

export function ShelfView(): JSX.Element {
  return usePlayer().status.book ? <Shelf /> : <NoBook />;
}
