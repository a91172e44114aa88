import { resolve } from 'node:path';

/** The folder that holds dist/ and build/. This file and the bundles both lie one level below it. */
export const packageRoot: string = resolve(import.meta.dirname, '..');
