/** Undoes what editors such as TextEdit do to typing: curly quotes, long dashes, odd spaces and capitals. */

const DOUBLE_QUOTES = '"“”„‟«»';
const SINGLE_QUOTES = "'‘’‚‛";

/** A quote closes a string only where a key or a value can end, so an apostrophe inside one is left alone. */
const quoted = (quotes: string): string => `[${quotes}].*?[${quotes}](?=\\s*(?:[=,\\]}#.]|$))`;
const TOKEN = new RegExp(`#.*|${quoted(DOUBLE_QUOTES)}|${quoted(SINGLE_QUOTES)}|\\w+|.`, 'g');

/** One line of TOML as it was typed. Comments, and the text inside strings, stay as they are. */
export function retyped(line: string): string {
  return line.replace(TOKEN, (token) => {
    if (token.length > 1 && DOUBLE_QUOTES.includes(token[0]!)) return `"${inside(token)}"`;
    if (token.length > 1 && SINGLE_QUOTES.includes(token[0]!)) return `'${inside(token)}'`;
    if (/^(true|false)$/i.test(token)) return token.toLowerCase();
    return token.replace(/^[\s\u200b]$/, ' ').replace(/^[–−]$/, '-');
  });
}

/** French typography puts a non-breaking space inside each quote. */
function inside(token: string): string {
  return token.slice(1, -1).replace(/^[\u00a0\u202f]|[\u00a0\u202f]$/g, '');
}

/** Text with the keyboard's own characters in place of typographic ones. */
export function straightened(text: string): string {
  return text
    .replace(/[“”„‟]/g, '"')
    .replace(/[‘’‚‛]/g, "'")
    .replaceAll('—', '--')
    .replaceAll('–', '-')
    .replaceAll('…', '...')
    .replaceAll('\u00a0', ' ');
}
