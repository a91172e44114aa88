import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** Imports point inward: a core folder may import only itself, src/errors.ts, src/paths.ts and the folders named. */
const core = (folder, ...inner) => ({
  files: [`src/${folder}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(?!\\./|\\.\\./(${['errors\\.ts', 'paths\\.ts', ...inner.map((name) => `${name}/`)].join('|')}))`,
            message: `src/${folder} is part of the pure core: it may not import the edges, Node or a package.`,
          },
        ],
      },
    ],
  },
});

export default defineConfig(
  { ignores: ['dist', 'build'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.{ts,tsx}', 'cli/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  {
    files: ['src/formats/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '\\.\\./(media|gst|store|playback)/', message: 'These use src/formats, never the reverse.' },
          ],
        },
      ],
    },
  },
  core('publication'),
  core('actions', 'publication'),
  core('playback', 'actions', 'publication'),
);
