import { messageOf } from '../errors.ts';
import type { Codecs, Probe } from '../formats/audio/feed-types.ts';
import { addon } from './addon.ts';
import { openDecoder } from './decode.ts';

const PROBE_PATIENCE_SECONDS = 30;

export const codecs: Codecs = {
  has: (element) => addon().hasElement(element),

  ffprobe: async (path) => (await import('../formats/audio/ffprobe.ts')).askFfprobe(path),

  async probe(source, feed = { kind: 'seek', from: 0, length: null }): Promise<Probe> {
    const decoder = openDecoder(source, { ...feed, length: 0.01 });
    let stalled = false;
    const giveUp = setTimeout(() => {
      stalled = true;
      decoder.fail(`no sound came of it in ${PROBE_PATIENCE_SECONDS} s`);
    }, PROBE_PATIENCE_SECONDS * 1000);
    try {
      if (!(await decoder.read())) throw new Error('no installed decoder gets sound from it');
      return { playable: true, duration: decoder.findings().duration };
    } catch (error) {
      const { missing, unreadable } = decoder.findings();
      return { playable: false, missing, message: messageOf(error), unreadable: unreadable || stalled };
    } finally {
      clearTimeout(giveUp);
      decoder.close();
    }
  },
};
