// Ohm takes most of a second and 40 MB to build a grammar from its text, and little of either from a recipe.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import * as ohm from 'ohm-js';

const RECIPES = new URL('../../../dist/recipes/', import.meta.url);

/** Ohm's own declarations leave these out. */
interface WithRecipes {
  makeRecipe(recipe: string): ohm.Grammar;
  toRecipe(): string;
}

/** The last grammar of the text. A recipe is named after its text, so an outdated one is never used. */
export function grammarOf(text: string): ohm.Grammar {
  const file = recipeFileOf(text);
  return existsSync(file) ? (ohm as unknown as WithRecipes).makeRecipe(readFileSync(file, 'utf8')) : built(text);
}

/** For the build. */
export function saveRecipe(text: string): void {
  mkdirSync(RECIPES, { recursive: true });
  writeFileSync(recipeFileOf(text), (built(text) as unknown as WithRecipes).toRecipe());
}

function built(text: string): ohm.Grammar {
  return Object.values(ohm.grammars(text)).at(-1) as ohm.Grammar;
}

function recipeFileOf(text: string): URL {
  return new URL(`${createHash('sha256').update(`${ohm.version} ${text}`).digest('hex').slice(0, 16)}.json`, RECIPES);
}
