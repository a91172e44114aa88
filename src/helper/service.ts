/** The supervisor's side of the helper's page: who may use it, and where it is. Loaded on the first `helper` action. */
import { hostname } from 'node:os';
import { join } from 'node:path';
import type { HelperRequest } from '../actions/helper-request.ts';
import type { Config } from '../config/schema.ts';
import { LytteError } from '../errors.ts';
import { PairingCode } from './pairing-code.ts';
import { PairedPhones, type PhoneView } from './phones.ts';
import { WebProcesses } from './web-processes.ts';

/** The `result` of each kind of request. */
export interface HelperResults {
  code: { url: string; code: string };
  phones: PhoneView[];
  /** The phones that are left. */
  revoke: PhoneView[];
  pair: { token: string };
  /** The id is null for a token that no phone has. */
  check: { id: string | null };
  address: { url: string };
  serving: { url: string };
}

export function helperService(
  config: Config['helper'],
  stateFolder: string,
): { perform(request: HelperRequest): Promise<unknown> } {
  const code = new PairingCode();
  const phones = new PairedPhones(join(stateFolder, 'phones.json'));
  const processes = new WebProcesses(join(stateFolder, 'web-processes.json'));

  /** The page's address. Throws while the page is off. */
  function requireUrl(): string {
    const configured = config.enabled ? (config.url ?? `http://${hostname().split('.')[0]!}.local`) : null;
    const url = processes.url() ?? configured;
    if (url !== null) return url;
    const cure = 'set `enabled = true` under [helper] in the config, or run `lytte web`';
    throw new LytteError('helper_off', `the helper's page is off; ${cure}`);
  }

  function perform(request: HelperRequest): HelperResults[HelperRequest['kind']] {
    switch (request.kind) {
      case 'code':
        return { url: requireUrl(), code: code.issue() };
      case 'phones':
        return phones.list();
      case 'revoke':
        phones.revoke(request.id);
        return phones.list();
      case 'pair':
        requireUrl();
        if (code.redeem(request.code)) return { token: phones.add(request.label) };
        throw new LytteError('wrong_code', 'that code is wrong, used or too old; ask the player for a new one');
      case 'check':
        requireUrl();
        return { id: phones.idOf(request.token) };
      case 'address':
        return { url: requireUrl() };
      case 'serving':
        processes.add(request.url, request.pid);
        return { url: request.url };
    }
  }

  return { perform: (request) => new Promise((resolve) => resolve(perform(request))) };
}
