/** What the listener is told of a trouble: what is wrong, why, and what to do. Pure. */
import type { Notice } from '../playback/notice.ts';
import type { Catalogue } from './languages.ts';
import { fileName, fill } from './wording.ts';

export function troubleText(notice: Extract<Notice, { type: 'trouble' }>, words: Catalogue): string {
  const { code, href, problem, stick, gap, offersRest } = notice;
  const file = href ? fileName(href) : '';
  let text: string = words.trouble[code];
  if (gap) {
    const reason = fill(words.gap[gap.kind], { name: fileName(gap.name) });
    text = gap.kind === 'other_volume' ? reason : `${text} ${reason}`;
    if (gap.kind !== 'other_volume') text += ` ${words.copyAgain}`;
  } else if (problem) {
    text = fill(words.problem[problem], { file });
  } else if (stick && stick !== 'unknown') {
    text = words.stick[stick];
  } else if (code === 'read_error' && href) {
    text = fill(words.problem.read_failed, { file });
  }
  return offersRest ? `${text} ${words.playForRest}` : text;
}
