/** Reads the stream to its end. A side that dropped events would otherwise pass for a fast one. */
export async function expectLines(stream, expected) {
  let lines = 0;
  for await (const chunk of stream) {
    for (let at = chunk.indexOf(0x0a); at >= 0; at = chunk.indexOf(0x0a, at + 1)) lines++;
  }
  if (lines !== expected) throw new Error(`expected ${expected} lines, but there are ${lines}`);
}
