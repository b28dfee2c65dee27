const FULL_WIDTH = /[\uff01-\uff5e]/g;
const DISTANCE_TO_ASCII = 0xfee0;

/** Digits and signs as East Asian keyboards type them, in ASCII. Unicode's NFKC would also make 102 of 10². */
export function narrowed(text: string): string {
  return text.replace(FULL_WIDTH, (wide) => String.fromCharCode(wide.charCodeAt(0) - DISTANCE_TO_ASCII));
}
