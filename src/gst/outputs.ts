/** GStreamer descriptions of the way from the engine to a sink. */

export interface OutputChoice {
  /** Null: the best of the machine's outputs. */
  sink: string | null;
  filter: string | null;
}

export function describeOutput(sink: string, filter: string | null): string {
  return `audioresample ! ${filter ? `${filter} ! audioconvert ! audioresample ! ` : ''}${sink}`;
}

/** A sink that writes a WAV file to an open descriptor, so that no file name has to be quoted into a pipeline. */
export function recordingSink(descriptor: number): string {
  return `audio/x-raw,format=S16LE ! wavenc ! fdsink fd=${descriptor}`;
}
