/**
 * The child process that holds usb-detection. Its thread can hang an exit for good, and takes SIGINT and SIGTERM for
 * itself, so this process never exits: it is killed.
 */
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { messageOf } from '../../src/errors.ts';
import { packageRoot } from '../../src/package-root.ts';

export type MonitorMessage = 'ready' | 'change' | { absent: string };

interface UsbDetection {
  startMonitoring(): void;
  on(event: 'change', listener: () => void): void;
}

const tell = (message: MonitorMessage): void => void process.send!(message);

for (const event of ['disconnect', 'uncaughtException', 'SIGINT', 'SIGTERM']) {
  process.on(event, () => process.kill(process.pid, 'SIGKILL'));
}

try {
  const detection = createRequire(join(packageRoot, 'package.json'))('usb-detection') as UsbDetection;
  detection.on('change', () => tell('change'));
  detection.startMonitoring();
  tell('ready');
} catch (error) {
  tell({ absent: messageOf(error) });
}
