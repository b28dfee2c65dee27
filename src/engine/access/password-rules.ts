import { SqlError } from '../../core/errors.js';

const MIN_PASSWORD_BYTES = 8;
const MAX_PASSWORD_BYTES = 16;
const SPECIAL_CHARACTERS = '!@#$%^&*()-_+=[]{}:;><?|~,.';
const MIN_CHARACTER_KINDS = 3;
export const DEFAULT_ROOT_PASSWORD = 'taosdata';

/** TDengine's rules for a password given in a statement. No message repeats any of it. */
export function checkPasswordRules(password: string): void {
  const length = `a password has ${MIN_PASSWORD_BYTES} to ${MAX_PASSWORD_BYTES} characters`;
  const bytes = Buffer.byteLength(password);
  if (bytes > MAX_PASSWORD_BYTES) throw new SqlError('nameOrPasswordTooLong', `${length}, and this one has more`);
  if (bytes < MIN_PASSWORD_BYTES) throw new SqlError('passwordTooShort', `${length}, and this one has fewer`);
  if (/[ '"`\\]/.test(password)) {
    throw new SqlError('invalidPassword', 'a password cannot contain a space, a quote or a backslash');
  }
  const kinds = new Set([...password].map(kindOf));
  if (password !== DEFAULT_ROOT_PASSWORD && (kinds.has(undefined) || kinds.size < MIN_CHARACTER_KINDS)) {
    const allowed = `capital letters, small letters, digits and ${SPECIAL_CHARACTERS}`;
    throw new SqlError('invalidPasswordFormat', `a password mixes at least three of these, and only these: ${allowed}`);
  }
}

function kindOf(character: string): string | undefined {
  if (/[A-Z]/.test(character)) return 'capital';
  if (/[a-z]/.test(character)) return 'small';
  if (/\d/.test(character)) return 'digit';
  return SPECIAL_CHARACTERS.includes(character) ? 'special' : undefined;
}
