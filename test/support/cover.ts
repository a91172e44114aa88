import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** A small PNG: a pale sun over dark water. */
export async function coverPicture(): Promise<Buffer> {
  const channel = (sun: number, sky: number, water: number): string =>
    `'if(gt(Y,150),${water},if(lt(hypot(X-150,Y-120),52),${sun},${sky}))'`;
  const picture = `color=s=240x240,format=gbrp,geq=r=${channel(250, 214, 24)}:g=${channel(226, 112, 66)}:b=${channel(170, 74, 92)}`;
  const words = ['-v', 'error', '-f', 'lavfi', '-i', picture, '-frames:v', '1', '-c:v', 'png', '-f', 'image2pipe', '-'];
  return (await promisify(execFile)('ffmpeg', words, { encoding: 'buffer' })).stdout;
}
