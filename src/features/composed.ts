/** Text below this code point is in normal form already. */
const MAY_COMBINE = /[^\0-\u02ff]/;

/** In Unicode's form NFC, so that an accent reads the same whether it came with its letter or after it. */
export function composed(text: string): string {
  return MAY_COMBINE.test(text) ? text.normalize() : text;
}
