/** JSON as people type it: comments, trailing commas and keys in any letter case are taken. */
import { malformed } from '../draft.ts';
import { tidy } from '../text.ts';
import { json5 } from '../libraries.ts';

export function parseJson(text: string): unknown {
  if (text.trim() === '') throw malformed('is empty');
  try {
    return JSON.parse(text);
  } catch {
    return parseLeniently(text);
  }
}

function parseLeniently(text: string): unknown {
  // JSON5 counts lines by LF alone, and writes to the console about the two Unicode separators.
  const written = text.replace(/[\u2028\u2029]/g, ' ').split(/\r\n?|\n/);
  // A Markdown fence comes along when the text is copied from a page or a chat.
  const lines = written.map((line) => (line.startsWith('```') ? '' : line));
  try {
    return json5().parse(lines.join('\n'));
  } catch (error) {
    const { lineNumber, columnNumber, message } = error as SyntaxError & { lineNumber: number; columnNumber: number };
    // Column 0 is the line break itself.
    const line = columnNumber === 0 ? Math.max(1, lineNumber - 1) : lineNumber;
    throw malformed(`is not valid JSON at line ${line}: ${causeOf(message, lines[line - 1] ?? '')}`);
  }
}

function causeOf(message: string, line: string): string {
  if (message.includes('end of input')) return 'it ends too early; a closing bracket or quote is missing';
  if (/'[“”„‘’]'/.test(message)) return 'it has curly quotes; type straight ones (")';
  if (line.includes('\\')) return 'write / instead of \\ in paths';
  return `look for a missing comma or quote at or before ${tidy(line).slice(0, 60) || 'it'}`;
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The value of the first of `names`, given in lower case, that `object` has. */
export function field(object: unknown, ...names: string[]): unknown {
  if (!isObject(object)) return undefined;
  const keys = Object.keys(object);
  for (const name of names) {
    const key = keys.find((written) => written.trim().toLowerCase() === name);
    if (key !== undefined && object[key] !== null) return object[key];
  }
  return undefined;
}

/** A lone value counts as a list of one. */
export function listOf(value: unknown): unknown[] {
  if (Array.isArray(value)) return value;
  return value === undefined || value === null ? [] : [value];
}

/** A title, which may be given as `{value, language}`, by language, or as a list of those. The first counts. */
export function titleOf(value: unknown): string {
  const [first] = listOf(value);
  const text = isObject(first) ? (field(first, 'value', '@value') ?? Object.values(first)[0]) : first;
  return typeof text === 'string' || typeof text === 'number' ? tidy(String(text)) : '';
}
