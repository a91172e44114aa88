import { messageOf } from '../errors.ts';
import type { Codecs, Probe } from '../formats/audio.ts';
import { addon } from './addon.ts';
import { openDecoder } from './decode.ts';

const PROBE_PATIENCE_SECONDS = 30;

export const codecs: Codecs = {
  has: (element) => addon().hasElement(element),

  async probe(source): Promise<Probe> {
    const decoder = openDecoder(source, { kind: 'seek', from: 0, length: 0.01 });
    const giveUp = setTimeout(
      () => decoder.fail(`no sound came of it in ${PROBE_PATIENCE_SECONDS} s`),
      PROBE_PATIENCE_SECONDS * 1000,
    );
    try {
      if (!(await decoder.read())) throw new Error('it holds no sound');
      return { playable: true, duration: decoder.findings().duration };
    } catch (error) {
      return { playable: false, missing: decoder.findings().missing, message: messageOf(error) };
    } finally {
      clearTimeout(giveUp);
      decoder.close();
    }
  },
};
