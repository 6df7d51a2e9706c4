import { SEEDED_NAMES } from '../../../sandbox/index.js';
import { shellWord } from '../../../support/words.js';
import type { CommandNode, Candidate } from './tree.js';

// Both scripts walk the words before the cursor to find their place, then offer what fits there.
// They use `case` and not associative arrays, which the bash that macOS ships does not have.

export function bashScript(places: CommandNode[]): string {
  return `# playbill completion for bash
${tables(places, ({ text }) => text)}

_playbill() {
  local place='' word flag='' files='' sandbox=\${PLAYBILL_SANDBOX:-} i cur=\${COMP_WORDS[COMP_CWORD]}
  local -a names=() flags=() choices=() offered=()
  for ((i = 1; i < COMP_CWORD; i++)); do
    word=\${COMP_WORDS[i]}
    # Bash splits --format=json into three words.
    if [[ $word == = ]]; then continue
    elif [[ -n $flag ]]; then flag=''
    elif _playbill_value "$place" "$word"; then flag=$word
    else _playbill_step "$place" "$word"
    fi
  done
  [[ $cur == = ]] && cur=''
  if [[ -n $flag ]]; then
    _playbill_value "$place" "$flag"
    offered=("\${choices[@]}")
  else
    _playbill_place "$place"
    if [[ $cur == -* ]]; then offered=("\${flags[@]}") files=''; else offered=("\${names[@]}"); fi
  fi
  COMPREPLY=()
  for word in "\${offered[@]}"; do [[ $word == "$cur"* ]] && COMPREPLY+=("$word"); done
  [[ -n $files ]] || compopt +o default 2>/dev/null
  return 0
}

complete -o default -F _playbill playbill
`;
}

export function zshScript(places: CommandNode[]): string {
  const described = ({ text, help }: Candidate) => (help ? `${text}:${help}` : text);
  return `#compdef playbill
# playbill completion for zsh
${tables(places, described)}

_playbill() {
  local place='' word flag='' files='' sandbox=\${PLAYBILL_SANDBOX:-}
  local -a typed=("\${(@)words[2,CURRENT-1]}") names=() flags=() choices=()
  for word in "\${typed[@]}"; do
    if [[ -n $flag ]]; then flag=''
    elif _playbill_value "$place" "$word"; then flag=$word
    else _playbill_step "$place" "$word"
    fi
  done
  if [[ -z $flag && $PREFIX == --*=* ]]; then
    flag=\${PREFIX%%=*}
    compset -P 1 '*='
  fi
  if [[ -n $flag ]]; then
    _playbill_value "$place" "$flag" || return 1
    if [[ -n $files ]]; then _files; else compadd -a choices; fi
    return
  fi
  _playbill_place "$place"
  if [[ $PREFIX == -* ]]; then _describe option flags
  elif [[ -n $files ]]; then _describe purchase names; _files
  else _describe command names
  fi
}

if [[ $funcstack[1] == _playbill ]]; then _playbill "$@"; else compdef _playbill playbill; fi
`;
}

function tables([root, ...others]: CommandNode[], spell: (word: Candidate) => string): string {
  const places = root ? [root, ...others] : [];
  const list = (words: readonly string[]) => words.map(shellWord).join(' ');
  const steps = places.flatMap(({ path, steps }) =>
    steps.map(({ word, to }) => `    '${path} ${word}') place=${to} ;;`),
  );
  // The root comes last, as its options match at any place.
  const values = [...others, ...places.slice(0, 1)].flatMap(({ path, values }) =>
    values.map(({ flags, choices, takesFiles }) => {
      const pattern = flags.map((flag) => (path ? `'${path} ${flag}'` : `*' ${flag}'`)).join('|');
      return `    ${pattern}) choices=(${list(choices)})${takesFiles ? ' files=1' : ''} ;;`;
    }),
  );
  const offers = places.map(({ path, words, options, takesFiles, takesPurchase }) => {
    const own = path && options.length > 0 ? ` flags+=(${list(options.map(spell))})` : '';
    const marks = `${takesFiles ? ' files=1' : ''}${takesPurchase ? ' purchase=1' : ''}`;
    return `    '${path}') names=(${list(words.map(spell))})${own}${marks} ;;`;
  });
  return `
_playbill_step() {
  [[ $2 == --sandbox || $1/$2 == /sandbox ]] && sandbox=1
  case "$1 $2" in
${steps.join('\n')}
  esac
}

_playbill_value() {
  files=''
  case "$1 $2" in
${values.join('\n')}
    *) return 1 ;;
  esac
}

_playbill_place() {
  local purchase=''
  files='' flags=(${list(root?.options.map(spell) ?? [])})
  case "$1" in
${offers.join('\n')}
  esac
  if [[ -n $purchase && -n $sandbox ]]; then names+=(${list(SEEDED_NAMES)}); fi
}`;
}
