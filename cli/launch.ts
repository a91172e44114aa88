#!/usr/bin/env node
/** The `lytte` command. It only loads the bundle of ./lytte.ts, as compiled ahead. */
import { runBundle } from '../src/system/bundles.ts';

runBundle('lytte-main.cjs', require);
