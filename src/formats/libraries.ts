/**
 * Libraries that most books don't need. Loading them all would take longer than reading a new book, so each is loaded
 * when it is first used. scripts/bundle.js makes a bundle of each package.
 */
/* eslint-disable @typescript-eslint/no-require-imports */
import type * as Zlib from 'node:zlib';
import type * as Html from 'htmlparser2';
import type Iconv from 'iconv-lite';
import type Json5 from 'json5';
import type Yauzl from 'yauzl';

export const htmlparser2 = (): typeof Html => require('htmlparser2') as typeof Html;
export const iconv = (): typeof Iconv => require('iconv-lite') as typeof Iconv;
export const json5 = (): typeof Json5 => require('json5') as typeof Json5;
export const yauzl = (): typeof Yauzl => require('yauzl') as typeof Yauzl;
export const zlib = (): typeof Zlib => require('node:zlib') as typeof Zlib;
