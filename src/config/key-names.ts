/** The kernel's names for keys, as `evtest` prints them, in lower case and without `KEY_`. */
import { nearest } from '../actions/nearest.ts';

const LAST_CODE = 0x2ff;

/** Names of consecutive codes, by the first code. */
const RUNS: Record<number, string> = {
  1: `esc 1 2 3 4 5 6 7 8 9 0 minus equal backspace tab q w e r t y u i o p leftbrace rightbrace enter leftctrl a
    s d f g h j k l semicolon apostrophe grave leftshift backslash z x c v b n m comma dot slash rightshift
    kpasterisk leftalt space capslock f1 f2 f3 f4 f5 f6 f7 f8 f9 f10 numlock scrolllock kp7 kp8 kp9 kpminus kp4
    kp5 kp6 kpplus kp1 kp2 kp3 kp0 kpdot`,
  85: `zenkakuhankaku 102nd f11 f12 ro katakana hiragana henkan katakanahiragana muhenkan kpjpcomma kpenter
    rightctrl kpslash sysrq rightalt linefeed home up pageup left right end down pagedown insert delete macro
    mute volumedown volumeup power kpequal kpplusminus pause scale kpcomma hangeul hanja yen leftmeta rightmeta
    compose stop again props undo front copy open paste find cut help menu calc setup sleep wakeup file sendfile
    deletefile xfer prog1 prog2 www msdos coffee rotate_display cyclewindows mail bookmarks computer back
    forward closecd ejectcd ejectclosecd nextsong playpause previoussong stopcd record rewind phone iso config
    homepage refresh exit move edit scrollup scrolldown kpleftparen kprightparen new redo f13 f14 f15 f16 f17
    f18 f19 f20 f21 f22 f23 f24`,
  200: `playcd pausecd prog3 prog4 all_applications suspend close play fastforward bassboost print hp camera sound
    question email chat search connect finance sport shop alterase cancel brightnessdown brightnessup media`,
  256: `btn_0 btn_1 btn_2 btn_3 btn_4 btn_5 btn_6 btn_7 btn_8 btn_9`,
  272: `btn_left btn_right btn_middle btn_side btn_extra`,
  288: `btn_trigger btn_thumb btn_thumb2 btn_top btn_top2 btn_pinkie btn_base btn_base2 btn_base3 btn_base4
    btn_base5 btn_base6`,
  304: `btn_south btn_east btn_c btn_north btn_west btn_z btn_tl btn_tr btn_tl2 btn_tr2 btn_select btn_start
    btn_mode btn_thumbl btn_thumbr`,
  352: `ok select`,
  358: `info`,
  402: `channelup channeldown`,
  407: `next`,
  412: `previous`,
  512: `numeric_0 numeric_1 numeric_2 numeric_3 numeric_4 numeric_5 numeric_6 numeric_7 numeric_8 numeric_9
    numeric_star numeric_pound`,
  544: `btn_dpad_up btn_dpad_down btn_dpad_left btn_dpad_right`,
};

let codes: Map<string, number> | undefined;

function codesByName(): Map<string, number> {
  return (codes ??= new Map(
    Object.entries(RUNS).flatMap(([first, names]) =>
      names.split(/\s+/).map((name, index) => [name, Number(first) + index] as const),
    ),
  ));
}

/** Takes `playpause`, `KEY_PLAYPAUSE` or `code164`. Throws, with the reason, for anything else. */
export function keyCode(word: string): number {
  const name = word.toLowerCase().replace(/^key_/, '');
  const code = codesByName().get(name) ?? Number(/^code(\d+)$/.exec(name)?.[1]);
  if (code >= 1 && code <= LAST_CODE) return code;
  const guess = nearest(name, [...codesByName().keys()]);
  throw new Error(`there is no key "${word}"; did you mean ${guess}? Any key can be named by number, as in code164`);
}
