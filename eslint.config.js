import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** What each folder of src may import besides itself. */
const SERVICES = ['intake', 'play', 'ledger', 'billing', 'support'];
const OPERATIONS = ['operations', 'actions', 'writes', ...SERVICES];
const MAY_IMPORT = {
  cli: ['rtdn', 'device', 'sandbox', 'sqlite', ...OPERATIONS],
  rtdn: OPERATIONS,
  device: ['sandbox', ...OPERATIONS],
  operations: ['actions', 'writes', ...SERVICES],
  actions: ['writes', ...SERVICES],
  writes: SERVICES,
  intake: ['billing', 'support'],
  play: ['billing', 'support'],
  ledger: ['billing', 'support', 'sqlite'],
  billing: ['support'],
  support: [],
  sandbox: ['sqlite'],
  sqlite: [],
};

// A selector cannot hold a plain slash.
const SLASH = '\\u002F';
const inFolders = (names) => `^(\\.\\.${SLASH})+(${names.join('|')})${SLASH}`;

/** The steps behind the door, which would each skip a safeguard if called alone. */
const BEHIND_THE_DOOR = {
  regex: `${inFolders(['writes'])}(prepare|commit|claim|send|batch${SLASH}write-batch)\\.js$`,
  message: 'A write goes through writeOne or a WriteDriver.',
};
const MAKING_CONSENT = {
  selector: `NewExpression[callee.name='Approver'], NewExpression[callee.property.name='Approver'], ImportSpecifier[imported.name='Approver'][local.name!='Approver'], ClassDeclaration[superClass.name='Approver']`,
  message: 'Get an approver from cli/writes/approver.ts, which reads the command line.',
};
const SENDING = {
  selector: `:matches(MemberExpression[property.name='sendWrite'], Property[key.name='sendWrite'])`,
  message: 'Only a Claim sends a write.',
};
const RAW_REQUESTS = {
  selector: `CallExpression[callee.property.name='exchange']:not(:has(Property[key.name='method'][value.value='GET']))`,
  message: 'Anything but a GET goes through PlayClient.',
};

/** Each folder's rules, less `exempt`: the rule for which one file is the proper place. */
function rulesFor(folder, exempt) {
  const allowed = MAY_IMPORT[folder];
  const banned = Object.keys(MAY_IMPORT).filter((it) => it !== folder && !allowed.includes(it));
  const message = `${folder} may import only: ${allowed.join(', ') || 'itself'}.`;
  const imports = [
    { regex: '^(node:)?process$', message: 'Only bin/ touches process.' },
    ...(banned.length > 0 ? [{ regex: inFolders(banned), message }] : []),
    ...(folder === 'billing' ? [{ regex: '^node:', message: 'billing does no I/O.' }] : []),
    ...(folder === 'writes' ? [] : [{ ...BEHIND_THE_DOOR, allowTypeImports: true }]),
  ];
  const syntax = [
    ...imports.map(({ regex, message }) => ({
      selector: `ImportExpression[source.value=/${regex}/]`,
      message,
    })),
    MAKING_CONSENT,
    SENDING,
    ...(['play', 'rtdn'].includes(folder) ? [] : [RAW_REQUESTS]),
  ];
  return {
    '@typescript-eslint/no-restricted-imports': ['error', { patterns: imports }],
    'no-restricted-syntax': ['error', ...syntax.filter((rule) => rule !== exempt)],
  };
}

const layerRules = [
  ...Object.keys(MAY_IMPORT).map((name) => ({ files: [`src/${name}/**`], rules: rulesFor(name) })),
  { files: ['src/writes/claim.ts'], rules: rulesFor('writes', SENDING) },
  { files: ['src/writes/consent.ts'], rules: rulesFor('writes', MAKING_CONSENT) },
  { files: ['src/cli/writes/approver.ts'], rules: rulesFor('cli', MAKING_CONSENT) },
];

export default defineConfig(
  { ignores: ['dist/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['bin/**', '**/*.cjs'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['{test,bench,scripts}/**/*.ts'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      'no-console': 'error',
      'no-restricted-globals': ['error', { name: 'process', message: 'Use the host.' }],
      'no-restricted-properties': [
        'error',
        { object: 'Date', property: 'now', message: 'Use the clock that was handed in.' },
      ],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
    },
  },
  layerRules,
);
