export type DecimalMark = '.' | ',';

/** What a cell is worth under each decimal mark; undefined where it is no number under that one. */
export type Readings = Record<DecimalMark, number | undefined>;

const NUMBER_CHARACTERS = /^[\d.,'()eE+\- \u00a0\u2009\u2019\u202f\u2212\uff0b-\uff19]{1,400}$/;
const MAYBE_NUMBER = /^[+-]?[.,]?\d[\d.,'\u2019 ]*(?:[eE][+-]?\d+)?$/;
const IPV4 = /^(?:(?:25[0-5]|2[0-4]\d|1?\d?\d)\.){3}(?:25[0-5]|2[0-4]\d|1\d\d)$/;

/** Captures the sign, the whole part, the fraction and the exponent. Groups are Western or Indian. */
function spelling(mark: string, separator: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?<by>[${separator}'\u2019 ])\\d{3}(?:\\k<by>\\d{3})*`;
  const indian = mark === '.' ? '|[1-9]\\d?(?:,\\d\\d)+,\\d{3}' : '';
  return new RegExp(`^([+-]?)(0|[1-9]\\d*|${grouped}${indian}|)(?:[${mark}](\\d*))?([eE][+-]?\\d+)?$`);
}

const WITH_POINT = spelling('.', ',');
const WITH_COMMA = spelling(',', '.');

/** Undefined for a cell that spells no number. Codes with leading zeros and long ids spell none. */
export function readNumber(cell: string): Readings | undefined {
  if (!NUMBER_CHARACTERS.test(cell)) return undefined;
  // Full-width digits and no-break spaces have plain forms; ledgers write -5 as (5) or 5-.
  const text = cell
    .normalize('NFKC')
    .replaceAll('\u2212', '-')
    .replace(/^\(([\d.,' ]+)\)$|^([\d.,' ]+)-$/, '-$1$2');
  if (!MAYBE_NUMBER.test(text) || IPV4.test(text)) return undefined;
  const readings = { '.': read(text, WITH_POINT), ',': read(text, WITH_COMMA) };
  return readings['.'] === undefined && readings[','] === undefined ? undefined : readings;
}

/** The one mark under which the cell is a number, if there is just one. */
export function markShownBy(readings: Readings): DecimalMark | undefined {
  if (readings[','] === undefined) return '.';
  return readings['.'] === undefined ? ',' : undefined;
}

/** True for 1.234 and 1,234. */
export function isAmbiguous(readings: Readings): boolean {
  return markShownBy(readings) === undefined && readings['.'] !== readings[','];
}

function read(text: string, pattern: RegExp): number | undefined {
  const match: (string | undefined)[] | null = pattern.exec(text);
  if (!match) return undefined;
  const [, sign, whole = '', separator, fraction, exponent] = match;
  if (separator && exponent) return undefined;
  const value = Number(`${sign}${whole.replace(/\D/g, '') || '0'}.${fraction ?? ''}${exponent ?? ''}`);
  const isInteger = fraction === undefined && exponent === undefined;
  return (isInteger ? Number.isSafeInteger(value) : Number.isFinite(value)) ? value : undefined;
}
