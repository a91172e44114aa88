/** Everything that lytte says, in one language. `{name}` stands for a value; a pair is the singular and the plural. */
export interface Catalogue {
  loaded: { new: string; resumes: string; finished: string; shelf: string };
  chapter: string;
  page: string;
  where: string;
  hours: [string, string];
  minutes: [string, string];
  seconds: [string, string];
  /** Between whole and fraction. */
  decimalMark: string;
  speed: string;
  normalSpeed: string;
  volume: string;
  sleep: { after: string; chapter: string; off: string };
  marked: string;
  locked: string;
  unlocked: string;
  ended: string;
  startingOver: string;
  soundBack: string;
  trouble: {
    noBook: string;
    stick: string;
    permission: string;
    tooLarge: string;
    book: string;
    file: string;
    skipped: string;
    reading: string;
    storeDamaged: string;
    storeUnwritable: string;
    buttons: string;
  };
  /** With nothing loaded: `{does}` is one of `does`. */
  button: string;
  does: {
    play: string;
    pause: string;
    toggle: string;
    nextChapter: string;
    previousChapter: string;
    forward: string;
    back: string;
    jump: string;
    undo: string;
    book: string;
    mark: string;
    louder: string;
    softer: string;
    volume: string;
    speed: string;
    sleep: string;
    where: string;
    other: string;
  };
}
