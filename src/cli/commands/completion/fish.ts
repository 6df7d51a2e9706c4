import { SEEDED_NAMES } from '../../../sandbox/index.js';
import type { CommandNode } from './tree.js';

function quote(text: string): string {
  return `'${text.replace(/[\\']/g, '\\$&')}'`;
}

export function fishScript(places: CommandNode[]): string {
  const steps = places.flatMap(({ path, steps }) =>
    steps.map(
      ({ word, to }) => `            case '${path} ${word}'\n                set place ${to}`,
    ),
  );
  const valueFlags = places.flatMap(({ path, values }) =>
    values.flatMap(({ flags }) => flags.map((flag) => `'${path || '*'} ${flag}'`)),
  );
  return `# playbill completion for fish

function __playbill_at
    set -l place ''
    set -l skip
    for word in (commandline -opc)[2..-1]
        if set -q skip[1]
            set skip
            continue
        end
        switch "$place $word"
            case ${valueFlags.join(' ')}
                set skip 1
${steps.join('\n')}
        end
    end
    test "$place/" = "$argv[1]"
end

function __playbill_sandbox_names
    if test -n "$PLAYBILL_SANDBOX"; or string match -qr '^(--)?sandbox$' -- (commandline -opc)
        printf '%s\\n' ${SEEDED_NAMES.join(' ')}
    end
end

complete -c playbill -e
complete -c playbill -f
${places.flatMap(rulesAt).join('\n')}
`;
}

function rulesAt(
  { path, words, options, values, takesFiles, takesPurchase }: CommandNode,
  _: number,
  all: CommandNode[],
) {
  const here = `complete -c playbill -n '__playbill_at ${path}/'`;
  const known = [...values, ...(all[0]?.values ?? [])];
  const optionRules = options.map(({ text, help }) => {
    const value = known.find(({ flags }) => flags.includes(text));
    const short = value?.flags[1] ? ` -s ${value.flags[1].slice(1)}` : '';
    const choices = value?.choices.length ? ` -a ${quote(value.choices.join(' '))}` : '';
    const argument = value ? `${value.takesFiles ? ' -r -F' : ' -x'}${choices}` : '';
    const where = path ? here : 'complete -c playbill';
    return `${where} -l ${text.slice(2)}${short}${argument} -d ${quote(help)}`;
  });
  return [
    ...words.map(({ text, help }) => `${here} -a ${text} -d ${quote(help)}`),
    ...(takesPurchase ? [`${here} -a '(__playbill_sandbox_names)'`] : []),
    ...optionRules,
    ...(takesFiles ? [`${here} -F`] : []),
  ];
}
