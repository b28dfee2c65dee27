const MAX_LENGTH = 40;

/** As much of a user's text as a message repeats. */
export function excerptOf(text: string): string {
  return text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH).replace(/[\ud800-\udbff]$/, '')}…` : text;
}
