import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** What each folder of src may import besides itself. */
const SERVICES = ['intake', 'play', 'ledger', 'billing', 'support'];
const MAY_IMPORT = {
  operations: SERVICES,
  rtdn: ['operations', ...SERVICES],
  device: ['operations', ...SERVICES],
  intake: ['billing', 'support'],
  play: ['billing', 'support'],
  ledger: ['billing', 'support'],
  billing: ['support'],
  support: [],
  sandbox: [],
};
const FOLDERS = ['cli', ...Object.keys(MAY_IMPORT)];

const layerRules = Object.entries(MAY_IMPORT).map(([folder, allowed]) => {
  const banned = FOLDERS.filter((other) => other !== folder && !allowed.includes(other));
  const upwards = `^(\\.\\.\\u002F)+(${banned.join('|')})\\u002F`;
  const message = `${folder} may import only: ${allowed.join(', ') || 'itself'}.`;
  const patterns = [
    { regex: upwards, message },
    { regex: '^(node:)?process$', message: 'Only bin/ touches process.' },
  ];
  if (folder === 'billing') patterns.push({ regex: '^node:', message: 'billing does no I/O.' });
  return {
    files: [`src/${folder}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-syntax': [
        'error',
        { selector: `ImportExpression[source.value=/${upwards}/]`, message },
      ],
    },
  };
});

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
