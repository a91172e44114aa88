/** What is wrong, in plain words, with the cure. */
import type { JSX } from 'preact';
import type { TroubleCode } from '../../errors.ts';
import { clock, sentence } from './format.ts';
import { usePlayer } from './player-context.ts';
import type { Outage, Words } from './requests.ts';

type Advice = [problem: string, cure: string];

const TROUBLES: Record<TroubleCode, Advice> = {
  no_sound_device: [
    'There is no speaker to play through',
    'Check that it is plugged in and switched on, or choose another in Settings. Then press play.',
  ],
  read_error: [
    'The stick stopped answering',
    'Take it out and put it back. The place is kept. If it happens again, copy the book to a new stick.',
  ],
  unplayable: [
    'This book’s sound can’t be played',
    'It may be damaged or copy-protected. Copy it again, or get it as MP3.',
  ],
  unreadable: ['This book can’t be read', 'Its files may be damaged. Copy the book to the stick again.'],
  unreadable_stick: [
    'The stick can’t be read',
    'Take it out and put it back. If that doesn’t help, copy the books to a stick formatted as FAT32 or exFAT.',
  ],
  no_permission: ['The player may not read these files', 'Copy the books to a stick formatted as FAT32 or exFAT.'],
  over_limit: [
    'There is more here than the player can take',
    'Put fewer files on the stick, in fewer levels of folders.',
  ],
  not_found: ['The book is no longer there', 'Put its stick back in. The place is kept.'],
  no_book: ['No book was found', 'Copy an audiobook to the stick, in a folder of its own, and put the stick back in.'],
  store_unwritable: [
    'The place in the book isn’t being saved',
    'The player’s memory card is full or worn out. Before switching off, save a copy of the places in Settings.',
  ],
  bad_config: [
    'The player’s config file has a mistake',
    'It still plays, with the last config that worked or with the defaults. Correct the file and restart the player.',
  ],
  incomplete: ['Part of this book is missing', 'The rest can be heard. Copy the whole book to the stick again.'],
  store_damaged: [
    'The saved places were damaged',
    'The player kept what it could. If a place is lost and you have a copy, restore it in Settings.',
  ],
  no_buttons: ['The buttons don’t work', 'Check their wires, and the pins in the config file. This page still works.'],
};

const OUTAGES: Record<Exclude<Outage, 'unpaired'>, Advice> = {
  off: ['This page is switched off', 'Set enabled = true under [helper] in the config file, and restart the player.'],
  stopped: ['The player isn’t answering', 'It should be back in a moment. If not, switch it off and on again.'],
  busy: ['Too many pages are open', 'Close this page on another phone, or in another tab.'],
  unreachable: ['The player can’t be reached', 'Check that it is on, and that this phone is on the same network.'],
};

function Problem({ advice: [problem, cure], detail }: { advice: Advice; detail?: string }): JSX.Element {
  return (
    <div class="problem">
      <strong>{problem}</strong>
      <p>{cure}</p>
      {detail && <p class="detail">{detail}</p>}
    </div>
  );
}

export function OutageNotice({ outage }: { outage: Exclude<Outage, 'unpaired'> }): JSX.Element {
  return <Problem advice={OUTAGES[outage]} />;
}

export function Troubles(): JSX.Element {
  const { troubles } = usePlayer().status;
  return (
    <>
      {troubles.map(({ code, message }) => (
        <Problem
          key={code}
          advice={TROUBLES[code as TroubleCode] ?? ['Something is wrong', '']}
          detail={sentence(message)}
        />
      ))}
    </>
  );
}

/** States that a stray press leaves behind. They are no faults, but to the listener the player seems broken. */
export function StrayStates(): JSX.Element {
  const { status, act } = usePlayer();
  const { locked, muted, volume, selection, scan } = status;
  const states: (false | null | [text: string, button: string, words: Words])[] = [
    locked && ['The player’s buttons are locked.', 'Unlock', ['lock']],
    muted && ['The sound is muted.', 'Unmute', ['mute']],
    !muted && volume === 0 && ['The volume is at zero.', 'Turn it up', ['volume', 30]],
    selection && [
      `Only ${clock(selection.from)} to ${clock(selection.to)} is played.`,
      'Play it all',
      ['select', 'off'],
    ],
    scan && ['The player is winding.', 'Stop winding', ['scan', 'off']],
  ];
  return (
    <>
      {states.map(
        (state) =>
          state && (
            <div class="problem row" key={state[1]}>
              <strong>{state[0]}</strong>
              <button onClick={() => void act(state[2])}>{state[1]}</button>
            </div>
          ),
      )}
    </>
  );
}
