/** Answers BlueZ's questions while one device is being paired. Pure. */
import type { Responder } from './bus.ts';
import { AUDIO_SINK } from './devices.ts';

/** A2DP as a whole, and the three names of AVRCP, which carries the buttons and the volume. */
const SPEAKER_PROFILES = ['110d', '110c', '110e', '110f'].map((id) => AUDIO_SINK.replace('110b', id));

/** Agrees to what the device at this path needs, and refuses every other device. */
export function agentFor(devicePath: string): Responder {
  return (member, [device, profile]) => {
    if (member === 'Release' || member === 'Cancel') return [''];
    if (device !== devicePath) return null;
    switch (member) {
      case 'RequestConfirmation':
      case 'RequestAuthorization':
        return [''];
      case 'RequestPinCode':
        // Speakers from before Bluetooth 2.1 have a fixed code, and it is nearly always this one.
        return ['s', '0000'];
      case 'AuthorizeService':
        return [AUDIO_SINK, ...SPEAKER_PROFILES].includes(String(profile)) ? [''] : null;
      default:
        return null;
    }
  };
}
