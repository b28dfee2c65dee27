// Builds the grammar that every server needs for its first answer. It runs after the compiler, whose output it uses.
import { TDENGINE_GRAMMAR } from '../dist/sql/parse/statement.js';
import { forShapes } from '../dist/sql/syntax/grammar.js';
import { saveRecipe } from '../dist/sql/syntax/recipes.js';

saveRecipe(forShapes(TDENGINE_GRAMMAR).text);
