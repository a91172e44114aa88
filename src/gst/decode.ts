import { messageOf } from '../errors.ts';
import type { Feed, FileWindow, RemoteSource } from '../formats/audio.ts';
import { pathBytes } from '../path-bytes.ts';
import { addon } from './addon.ts';
import type { Chunk, NativeDecoder } from './native-decoder.ts';

/** Starts decoding at once, and keeps the decoder supplied with the feed's ranges. The caller closes it. */
export function openDecoder(source: FileWindow | RemoteSource, feed: Feed): NativeDecoder {
  const { Decoder } = addon();
  const where =
    source.kind === 'remote'
      ? { uri: source.url }
      : { path: pathBytes(source.path), start: source.start, size: source.length };
  if (feed.kind === 'seek')
    return new Decoder({ ...where, elements: feed.decoder, skip: feed.from, length: feed.length }, () => undefined);

  const { decoder: elements, caps, packets, skip, length, ranges } = feed;
  const supply = async (): Promise<void> => {
    let next = await ranges.next();
    while (!next.done && next.value.length === 0) next = await ranges.next();
    decoder.feed(next.done ? new Float64Array() : next.value);
  };
  const decoder = new Decoder({ ...where, elements, caps, packets, skip, length }, () => {
    supply().catch((error) => decoder.fail(messageOf(error)));
  });
  return decoder;
}

/** The sound itself, as fast as it can be decoded. For analysis: playing never brings sound into JavaScript. */
export async function* decode(source: FileWindow | RemoteSource, feed: Feed): AsyncGenerator<Chunk> {
  const decoder = openDecoder(source, feed);
  try {
    for (let chunk; (chunk = await decoder.read());) yield chunk;
  } finally {
    decoder.close();
  }
}
