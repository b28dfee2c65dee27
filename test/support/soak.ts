/** `npm run soak` runs the tests whose files have "soak" in their name at full length; `npm test` runs them briefly. */
export const IS_SOAK = process.env.MODE === 'soak';

export const SOAK_TIMEOUT_MS = IS_SOAK ? 180 * 60_000 : 3 * 60_000;

export function rounds(brief, long) {
  return IS_SOAK ? long : brief;
}
