import { SEEDED_NAMES } from '../../../sandbox/index.js';
import type { CommandNode, Candidate } from './tree.js';

// Windows PowerShell reads a program's output in the console's code page, so only ASCII is safe.
function quote(text: string): string {
  return `'${text.replace(/[^ -~]/g, '?').replaceAll("'", "''")}'`;
}

function table(rows: [key: string, value: string][]): string {
  return `@{\n${rows.map(([key, value]) => `        ${quote(key)} = ${value}\n`).join('')}    }`;
}

function described(words: Candidate[]): string {
  return `@(${words.map(({ text, help }) => quote(`${text} ${help || text}`)).join(', ')})`;
}

export function powershellScript(places: CommandNode[]): string {
  const steps = places.flatMap(({ path, steps }) =>
    steps.map(({ word, to }): [string, string] => [`${path} ${word}`, quote(to)]),
  );
  const values = places.flatMap(({ path, values }) =>
    values.flatMap(({ flags, choices }) =>
      flags.map((flag): [string, string] => [
        `${path} ${flag}`,
        described(choices.map((text) => ({ text, help: '' }))),
      ]),
    ),
  );
  const purchasePlaces = places.filter(({ takesPurchase }) => takesPurchase);
  return `# playbill completion for PowerShell
Register-ArgumentCompleter -Native -CommandName playbill -ScriptBlock {
    param($wordToComplete, $commandAst, $cursorPosition)
    $steps = ${table(steps)}
    $values = ${table(values)}
    $names = ${table(places.map(({ path, words }) => [`${path}/`, described(words)]))}
    $flags = ${table(places.map(({ path, options }) => [`${path}/`, described(options)]))}
    $purchasePlaces = @(${purchasePlaces.map(({ path }) => quote(path)).join(', ')})
    $sandboxNames = ${described(SEEDED_NAMES.map((text) => ({ text, help: '' })))}

    $sandbox = [bool]$env:PLAYBILL_SANDBOX
    $place = ''
    $valueKey = $null
    foreach ($element in ($commandAst.CommandElements | Select-Object -Skip 1)) {
        if ($element.Extent.EndOffset -ge $cursorPosition) { break }
        $word = $element.Extent.Text
        if ($word -in '--sandbox', 'sandbox') { $sandbox = $true }
        if ($valueKey) { $valueKey = $null }
        elseif ($values.ContainsKey("$place $word")) { $valueKey = "$place $word" }
        elseif ($values.ContainsKey(" $word")) { $valueKey = " $word" }
        elseif ($steps.ContainsKey("$place $word")) { $place = $steps["$place $word"] }
    }

    if ($valueKey) { $offered = $values[$valueKey] }
    elseif (-not $wordToComplete.StartsWith('-')) {
        $offered = $names["$place/"]
        if ($sandbox -and $place -in $purchasePlaces) { $offered += $sandboxNames }
    }
    elseif ($place) { $offered = $flags["$place/"] + $flags['/'] }
    else { $offered = $flags['/'] }

    # When nothing is offered, PowerShell completes file names.
    foreach ($entry in $offered) {
        $text, $help = $entry -split ' ', 2
        if ($text.StartsWith($wordToComplete)) {
            [System.Management.Automation.CompletionResult]::new($text, $text, 'ParameterValue', $help)
        }
    }
}
`;
}
