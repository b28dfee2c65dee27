/** A spreadsheet would run such a text. Apostrophes before it count too, so that the guard can be taken off again. */
const FORMULA = /^'*[=+\-@\t\r]/;

export const guardFormula = (text: string): string => (FORMULA.test(text) ? `'${text}` : text);
export const isGuarded = (text: string): boolean => text.startsWith("'") && FORMULA.test(text);
