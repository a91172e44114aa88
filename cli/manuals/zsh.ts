/** Completion for zsh. */
import { ACTION_OFFERS, CTL_OPTION_OFFERS, isEmpty, LYTTE_OFFERS, type Offer, type OptionOffer } from './offers.ts';

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** An array for `_describe`. */
function described(items: { name: string; summary: string }[]): string {
  return `(\n${items.map(({ name, summary }) => `  ${quoted(`${name}:${summary}`)}\n`).join('')})`;
}

function offer({ words, files }: Offer): string {
  return [words.length > 0 && `compadd -- ${words.join(' ')}`, files && '_files'].filter(Boolean).join('; ') || ':';
}

/** `choose` adds the matches, given `command`: the first word that is no option, or empty. */
function script(program: string, options: OptionOffer[], choose: string): string {
  const values = new Map(options.flatMap(({ name, value }) => (value ? [[name, value] as const] : [])));
  return `#compdef ${program}
local command='' option='' word before=$compstate[nmatches]
local -a commands flags
for word in "\${(@Q)words[2,CURRENT-1]}"; do
  if [[ -n $option ]]; then
    option=''
    continue
  fi
  case $word in
    ${[...values.keys()].join(' | ')}) option=$word ;;
    --*) ;;
    ';') command='' ;;
    *) command=\${command:-$word} ;;
  esac
done
[[ -z $option && $PREFIX == --*=* ]] && option=\${PREFIX%%=*} && compset -P 1 '*='
case $option in
${[...values].map(([name, value]) => `  ${name}) ${offer(value)} ;;`).join('\n')}
  '')
${choose.replace(/^/gm, '    ')}
    ;;
esac
((compstate[nmatches] > before))
`;
}

export function zshForLytte(): string {
  const [supervisor, ...named] = LYTTE_OFFERS;
  const all = [...named, supervisor!];
  const choose = `if [[ $PREFIX == -* ]]; then
  case $command in
${all.map(({ name, options }) => `${name || '*'}) flags=${described(options)} ;;`.replace(/^/gm, '    ')).join('\n')}
  esac
  _describe -t options option flags
else
  commands=${described(named).replaceAll('\n', '\n  ')}
  [[ -n $command ]] || _describe -t commands command commands
  case $command in
${all.map(({ name, argument }) => `    ${name || '*'}) ${offer(argument)} ;;`).join('\n')}
  esac
fi`;
  const options = LYTTE_OFFERS.flatMap(({ options }) => options);
  return script('lytte', options, choose);
}

export function zshForCtl(): string {
  const cases = ACTION_OFFERS.filter(({ argument }) => !isEmpty(argument)).map(
    ({ name, argument }) => `    ${name}) ${offer(argument)} ;;`,
  );
  const choose = `commands=${described(ACTION_OFFERS)}
flags=${described(CTL_OPTION_OFFERS)}
if [[ $PREFIX == --* || ($PREFIX == - && -z $command) ]]; then
  _describe -t options option flags
else
  case $command in
    '' | help) _describe -t commands action commands ;;
${cases.join('\n')}
  esac
fi`;
  return script('lytte-ctl', CTL_OPTION_OFFERS, choose);
}
