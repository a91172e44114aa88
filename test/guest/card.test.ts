import { packageFile } from './support/appliance.ts';
import { describeCard } from './support/card-tests.ts';
import { onHost } from './support/guest.ts';

describeCard('amd64', async () => {
  const deb = await packageFile();
  return { deb, image: await onHost('scripts/build-image', '--uncompressed', 'amd64') };
});
