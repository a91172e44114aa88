// Runs in the guest while the virtual speaker is in pairing mode, and agrees to whatever the speaker is asked.
import { Bus } from '../../../src/bluetooth/bus.ts';

const bus = new Bus(() => {});
bus.serve('/speaker', (_member, [device]) => (String(device).startsWith('/org/bluez/hci0/') ? null : ['']));
const manager = { service: 'org.bluez', path: '/org/bluez', interface: 'org.bluez.AgentManager1' };
void bus.call(manager, 'RegisterAgent', 'os', '/speaker', 'NoInputNoOutput').then(() => console.log('ready'));
