import type { DriftRecord } from '#src/pipeline/records.js';
import { ByteWriter } from './byte-writer.js';
import { stringifyJson } from '#src/pipeline/json.js';

const COMMA = 0x2c;
/** Spreadsheets run a cell that starts like this as a formula. A plain signed number is harmless. */
const FORMULA = /^(?![+-]\d+(?:\.\d+)?$)(?:\s*[=+\-@]|[\t\r])/;

/** Prints records as CSV, with a column for each dimension of the embedding. */
export class CsvRecordWriter {
  private readonly out = new ByteWriter();

  constructor(
    private readonly dimensions: number,
    private readonly labelled = false,
  ) {}

  header(): Buffer {
    const embedding = Array.from({ length: this.dimensions }, (_, index) => `embedding_${index}`);
    const before = 'key,timestamp,source,partition,offset';
    const after = 'cluster,confidence,anomaly_score,anomaly,reasons,model,space,warming';
    return Buffer.from(
      `${before},${embedding.join(',')},${after}${this.labelled ? ',label,label_confidence' : ''}\n`,
    );
  }

  lines(records: readonly DriftRecord[]): Buffer {
    const { out, dimensions } = this;
    for (const record of records) {
      const { key, timestamp, source, partition, offset, embedding, reasons } = record;
      out.text(`${cell(key)},${cell(timestamp)},${cell(source)},${partition},${offset},`);
      if (embedding === null) out.text(','.repeat(dimensions - 1));
      else if (embedding.length === dimensions) out.numbers(embedding, COMMA);
      else throw new RangeError(`an embedding has ${embedding.length} numbers, not ${dimensions}`);
      const label = this.labelled ? `,${cell(record.label ?? null)},${record.label_confidence ?? ''}` : '';
      out.text(
        `,${record.cluster},${record.confidence},${record.anomaly_score ?? ''},${record.anomaly},` +
          `${reasons.length > 0 ? cell(stringifyJson(reasons)) : ''},` +
          `${record.model},${cell(record.space)},${record.warming}${label}\n`,
      );
    }
    return out.take();
  }
}

function cell(text: string | null): string {
  if (text === null) return '';
  const safe = FORMULA.test(text) ? `'${text}` : text;
  // Some spreadsheets split at semicolons and tabs, which would start a new cell inside this one.
  return /[",;\t\r\n]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}
