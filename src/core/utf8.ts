/** The most that one UTF-16 unit takes in UTF-8. */
const MAX_BYTES_PER_UNIT = 3;

/** As much of the start of a text as fits so many bytes of UTF-8. No character is split. */
export function withinBytes(text: string, byteCount: number): string {
  if (text.length * MAX_BYTES_PER_UNIT <= byteCount) return text;
  return text.slice(0, new TextEncoder().encodeInto(text, new Uint8Array(byteCount)).read);
}
