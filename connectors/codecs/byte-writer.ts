const SCALE = 10_000;
const MAX_INT32 = 0x7fff_ffff;
/** Longest text of a double, such as -0.0000012345678901234567. */
const NUMBER_BYTES = 25;
const MINUS = 0x2d;
const POINT = 0x2e;
const ZERO = 0x30;

/** For each fraction 0..9999: its four digits as one little-endian word, and how many are significant. */
const FRACTION_DIGITS = new Uint32Array(SCALE);
const FRACTION_LENGTH = new Uint8Array(SCALE);
for (let fraction = 0; fraction < SCALE; fraction++) {
  for (let place = 0, unit = SCALE / 10; place < 4; place++, unit /= 10) {
    const digit = Math.floor(fraction / unit) % 10;
    FRACTION_DIGITS[fraction] |= (ZERO + digit) << (8 * place);
    if (digit > 0) FRACTION_LENGTH[fraction] = place + 1;
  }
}

/** A growing buffer that prints numbers without making a string for each. */
export class ByteWriter {
  private buffer = Buffer.allocUnsafeSlow(1 << 16);
  private view = new DataView(this.buffer.buffer);
  length = 0;

  /** Returns a copy of what was written, and starts again. */
  take(): Buffer {
    const bytes = Buffer.allocUnsafe(this.length);
    this.buffer.copy(bytes, 0, 0, this.length);
    this.length = 0;
    return bytes;
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  bytes(value: Uint8Array): void {
    this.reserve(value.length);
    this.buffer.set(value, this.length);
    this.length += value.length;
  }

  text(value: string): void {
    this.reserve(3 * value.length);
    this.length += this.buffer.write(value, this.length);
  }

  /** Writes what JSON.stringify would; fastest for numbers of up to four decimals. */
  number(value: number): void {
    this.reserve(NUMBER_BYTES);
    this.length = this.print(value, this.length);
  }

  numbers(values: readonly number[], separator: number): void {
    this.reserve(values.length * (NUMBER_BYTES + 1));
    let at = this.length;
    for (let index = 0; index < values.length; index++) {
      if (index > 0) this.buffer[at++] = separator;
      at = this.print(values[index], at);
    }
    this.length = at;
  }

  private print(value: number, at: number): number {
    const { buffer } = this;
    const size = Math.abs(value);
    const scaled = Math.floor(size * SCALE + 0.5);
    // Up to 14 digits name one double only, so these are also the shortest digits that do.
    if (!(size <= MAX_INT32) || scaled / SCALE !== size) {
      return at + buffer.write(JSON.stringify(value), at, 'latin1');
    }
    if (value < 0) buffer[at++] = MINUS;
    const whole = size | 0;
    if (whole < 10) buffer[at++] = ZERO + whole;
    else at = this.printDigits(whole, at);
    const fraction = (scaled - whole * SCALE) | 0;
    if (fraction === 0) return at;
    buffer[at] = POINT;
    this.view.setUint32(at + 1, FRACTION_DIGITS[fraction], true);
    return at + 1 + FRACTION_LENGTH[fraction];
  }

  private printDigits(whole: number, start: number): number {
    let end = start;
    for (let rest = whole; rest > 0; rest = (rest / 10) | 0) end++;
    for (let rest = whole, at = end; rest > 0; rest = (rest / 10) | 0) this.buffer[--at] = ZERO + (rest % 10);
    return end;
  }

  private reserve(bytes: number): void {
    if (this.length + bytes <= this.buffer.length) return;
    const grown = Buffer.allocUnsafeSlow(2 * (this.length + bytes));
    this.buffer.copy(grown, 0, 0, this.length);
    this.buffer = grown;
    this.view = new DataView(grown.buffer);
  }
}
