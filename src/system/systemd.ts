/** Readiness and the watchdog, as sd_notify(3) has them. Outside systemd these do nothing. */
import { systemCalls } from './calls.ts';

const { NOTIFY_SOCKET, WATCHDOG_USEC } = process.env;

function notify(state: string): void {
  if (NOTIFY_SOCKET) systemCalls().sendDatagram(NOTIFY_SOCKET.replace(/^@/, '\0'), state);
}

export function notifyReady(): void {
  notify('READY=1');
  const milliseconds = Number(WATCHDOG_USEC) / 1000;
  if (milliseconds > 0) setInterval(() => notify('WATCHDOG=1'), milliseconds / 3).unref();
}

export function notifyStopping(): void {
  notify('STOPPING=1');
}
