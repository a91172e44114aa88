/** Completion for bash. It needs nothing from the bash-completion package. */
import { ACTION_OFFERS, CTL_OPTION_OFFERS, isEmpty, LYTTE_OFFERS, type Offer, type OptionOffer } from './offers.ts';

const names = (items: { name: string }[]): string[] => items.map(({ name }) => name).filter(Boolean);

const set = ({ words, files }: Offer): string => `words='${words.join(' ')}' files=${files ? 1 : "''"}`;

const valued = (options: OptionOffer[]): OptionOffer[] => [
  ...new Map(options.filter(({ value }) => value).map((option) => [option.name, option])).values(),
];

/** `choose` sets `words` and `files`, given `command`: the first word that is no option, or empty. */
function script(program: string, options: OptionOffer[], choose: string): string {
  const name = `_${program.replace('-', '_')}`;
  return `# bash completion for ${program}
${name}() {
  local current=$2 command='' option='' words='' files='' word
  for word in "\${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if [[ $option ]]; then
      # bash makes three words of --option=value.
      [[ $word == = ]] || option=''
      continue
    fi
    case $word in
      ${names(valued(options)).join(' | ')}) option=$word ;;
      --*) ;;
      "';'" | '";"' | '\\;') command='' ;;
      *) command=\${command:-$word} ;;
    esac
  done
  case $option in
${valued(options)
  .map(({ name, value }) => `    ${name}) ${set(value!)} ;;`)
  .join('\n')}
    *)
${choose.replace(/^/gm, '      ')}
      ;;
  esac
  COMPREPLY=()
  for word in $words; do
    [[ $word != "$current"* ]] || COMPREPLY+=("$word")
  done
  [[ $files ]] || return 0
  # Readline's own completion of file names knows how to quote them.
  compopt -o default
}
complete -F ${name} ${program}
`;
}

export function bashForLytte(): string {
  const [supervisor, ...named] = LYTTE_OFFERS;
  const cases = [...named, supervisor!].map(
    ({ name, options, argument }) => `  ${name || '*'}) ${set(argument)} options='${names(options).join(' ')}' ;;`,
  );
  const choose = `local options
case $command in
${cases.join('\n')}
esac
if [[ $current == -* ]]; then
  words=$options files=''
elif [[ -z $command ]]; then
  words='${names(named).join(' ')}'
  # A book whose name starts like a command is offered beside it.
  if [[ $current && " $words" == *" $current"* && $(compgen -f -- "$current") ]]; then
    compopt -o filenames
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current"; compgen -f -- "$current")
    return 0
  fi
fi`;
  const options = LYTTE_OFFERS.flatMap(({ options }) => options);
  return script('lytte', options, choose);
}

export function bashForCtl(): string {
  const cases = ACTION_OFFERS.filter(({ argument }) => !isEmpty(argument)).map(
    ({ name, argument }) => `  ${name}) ${set(argument)} ;;`,
  );
  const choose = `case $command in
  '' | help) words='${names(ACTION_OFFERS).join(' ')}' ;;
${cases.join('\n')}
esac
if [[ $current == --* || ($current == - && -z $command) ]]; then
  words='${names(CTL_OPTION_OFFERS).join(' ')}' files=''
fi`;
  return script('lytte-ctl', CTL_OPTION_OFFERS, choose);
}
