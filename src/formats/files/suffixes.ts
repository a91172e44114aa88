import { suffixOf } from './paths.ts';

/** Protected kinds are here too, so that they are named as protected and not passed over. */
const AUDIO = `mp3 mp2 mpga m4a m4b m4p aac aax aaxc aa ogg oga opus spx flac wav aif aiff aifc wma mka weba ape wv mpc
  amr awb 3gp ac3 caf au mp4 m4v mov mkv webm avi wmv asf mpg mpeg ogv flv`.split(/\s+/);

export const PLAYLIST = /\.(m3u8?|pls|xspf)$/i;
export const ARCHIVE = /\.(zip|lpf|audiobook|zab|epub|lcpa|lcpau)$/i;
/** What manifests and playlists list beside the audio. */
export const NOT_AUDIO = /\.(jpe?g|png|gif|webp|svg|x?html?|css|txt|nfo|pdf|cue)$/i;

/** Tells which files a scan takes for audio. `extensions` may be written with or without the dot, in any case. */
export function audioFilter(extensions: string[]): (path: string) => boolean {
  const suffixes = new Set([...AUDIO, ...extensions.map((suffix) => suffix.replace(/^\*?\./, '').toLowerCase())]);
  return (path) => suffixes.has(suffixOf(path));
}
