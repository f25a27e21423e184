import fs from 'node:fs';

const page = fs.readFileSync(new URL('../../docs/recipes.md', import.meta.url), 'utf8');

/** The code blocks of docs/recipes.md in one language, in order. */
export const recipes = language =>
  [...page.matchAll(new RegExp(`^\`\`\`${language}\n([^]*?)^\`\`\``, 'gm'))].map(([, code]) => code);
