import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

const forbid = (folders, message) => ({
  'no-restricted-imports': ['error', { patterns: [{ regex: `(^#|/)(${folders})/`, message }] }],
});

export default typescript.config(
  { ignores: ['dist', 'build', '.cache'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['**/*.ts', '**/*.tsx'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  // The page's tests hand functions to the browser.
  { files: ['web/**', 'test/page/**'], languageOptions: { globals: globals.browser } },
  { files: ['models/**'], rules: forbid('src|connectors', 'models/ is mathematics alone.') },
  {
    files: ['src/**'],
    ignores: ['src/cli/**', 'src/index.ts'],
    rules: forbid('connectors', 'The engine reaches connectors through the ports in src/pipeline.'),
  },
);
