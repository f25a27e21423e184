import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import importX, { createNodeResolver } from 'eslint-plugin-import-x';
import globals from 'globals';
import ts from 'typescript-eslint';

/** The other folders of src/ that each may import. docs/architecture.md gives the reasons. */
const ABOVE_THE_WIRE = [
  'system',
  'git',
  'message',
  'mail',
  'inbox',
  'accounts',
  'draft',
  'store',
  'notify',
  'series',
  'relay',
  'search',
];
const LAYERS = {
  system: [],
  git: ['system'],
  net: [],
  smtp: ['net'],
  message: ['system', 'net/netascii'],
  inbox: ['system', 'net'],
  mail: ['system', 'net', 'smtp', 'message'],
  accounts: ['system', 'git', 'net', 'message', 'mail'],
  draft: ['system', 'git', 'message', 'mail', 'accounts'],
  store: ['system', 'net', 'message', 'mail', 'accounts', 'draft'],
  notify: ['system', 'git', 'message', 'mail', 'accounts', 'draft'],
  series: ['system', 'git', 'message', 'mail', 'accounts', 'draft', 'store'],
  relay: ['system', 'smtp/reply', 'message', 'mail', 'accounts', 'draft', 'store/records'],
  search: ['system', 'message', 'inbox', 'store'],
  office: ABOVE_THE_WIRE,
  editor: [
    ...ABOVE_THE_WIRE,
    'office',
    'webview/contract',

    'webview/series/contract',
    'webview/reader-contract',
    'index',
  ],
  cli: [...ABOVE_THE_WIRE, 'office', 'package.json'],
  webview: [],
};

/** Covers `import()` as well as static imports and re-exports. */
function forbidImport(pattern, message) {
  const source = `[source.value=/${pattern.replaceAll('/', '\\u002F')}/]`;
  return {
    selector: `:matches(ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration)${source}`,
    message,
  };
}

function layerRules(folder, allowed) {
  const others = [...Object.keys(LAYERS).filter(name => name !== folder), 'index', 'extension'].join('|');
  const exceptions = allowed.length > 0 ? `(?!(${allowed.join('|')})(/|$))` : '';
  const rules = [
    forbidImport(
      `^(\\.\\./)+${exceptions}((${others})/|(index|extension)$)`,
      `${folder}/ may import only: ${allowed.join(', ') || 'itself'}.`,
    ),
    folder !== 'editor' && forbidImport('^vscode$', 'Only editor/ and extension.ts import vscode.'),
    folder !== 'system' &&
      forbidImport('^node:child_process$', 'Use system/start-program.ts, which also works on Windows.'),
    folder !== 'mail' && forbidImport('/adapters/', 'Adapters are private to mail/.'),
    folder === 'editor' && {
      selector: 'CallExpression[callee.property.name=/^show(Information|Warning|Error)Message$/]',
      message: 'Use notifications.ts, which keeps outside text from becoming a link.',
    },
    folder === 'webview' && {
      selector: 'MemberExpression[property.name=/^(inner|outer)HTML$/]',
      message: 'Build elements; text stays text.',
    },
  ];
  return { files: [`src/${folder}/**/*.ts`], rules: { 'no-restricted-syntax': ['error', ...rules.filter(Boolean)] } };
}

export default defineConfig(
  globalIgnores(['dist', '.sandbox', '.vscode-test', 'test/editor/output']),
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createNodeResolver({ extensions: ['.ts', '.json'] })],
    },
    rules: {
      'import-x/no-cycle': ['error', { includeTypes: true, ignoreExternal: true }],
      'import-x/order': ['error', { alphabetize: { order: 'asc' } }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      'max-lines': ['error', 320],
    },
  },
  Object.entries(LAYERS).map(([folder, allowed]) => layerRules(folder, allowed)),
  { files: ['test/**'], languageOptions: { globals: globals.mocha } },
  {
    files: ['test/editor/**', 'test/bench/**', 'test/support/editor/**'],
    languageOptions: { globals: globals.browser },
  },
);
