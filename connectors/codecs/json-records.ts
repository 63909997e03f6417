import type { DriftRecord } from '#src/pipeline/records.js';
import { ByteWriter } from './byte-writer.js';
import { stringifyJson } from '#src/pipeline/json.js';

const COMMA = 0x2c;
const CLOSE = 0x7d;
const NEWLINE = 0x0a;
const EMBEDDING = Buffer.from(',"embedding":[');
const CLUSTER = Buffer.from('],"cluster":');
const NO_EMBEDDING = Buffer.from(',"embedding":null,"cluster":');
const CONFIDENCE = Buffer.from(',"confidence":');
const SCORE = Buffer.from(',"anomaly_score":');
const NORMAL = Buffer.from(',"anomaly":false,"reasons":[]');

/** Prints records as JSON.stringify would. Fields that seldom change are printed once and then copied. */
export class JsonRecordWriter {
  private readonly out = new ByteWriter();
  private origin: { key: string | null; timestamp: string | null; bytes: Buffer } | undefined;
  private position: { source: string; partition: number; bytes: Buffer } | undefined;
  private ending: { model: number; space: string; warming: boolean; bytes: Buffer } | undefined;

  /** Views of one buffer. */
  each(records: readonly DriftRecord[]): Buffer[] {
    const ends = records.map((record) => {
      this.print(record);
      return this.out.length;
    });
    const bytes = this.out.take();
    return ends.map((end, i) => bytes.subarray(i > 0 ? ends[i - 1] : 0, end));
  }

  lines(records: readonly DriftRecord[]): Buffer {
    for (const record of records) {
      this.print(record);
      this.out.byte(NEWLINE);
    }
    return this.out.take();
  }

  private print(record: DriftRecord): void {
    const { out } = this;
    out.bytes(this.originOf(record));
    out.bytes(this.positionOf(record));
    out.number(record.offset);
    if (record.embedding === null) {
      out.bytes(NO_EMBEDDING);
    } else {
      out.bytes(EMBEDDING);
      out.numbers(record.embedding, COMMA);
      out.bytes(CLUSTER);
    }
    out.number(record.cluster);
    out.bytes(CONFIDENCE);
    out.number(record.confidence);
    out.bytes(SCORE);
    if (record.anomaly_score === null) out.text('null');
    else out.number(record.anomaly_score);
    if (!record.anomaly && record.reasons.length === 0) out.bytes(NORMAL);
    else out.text(`,"anomaly":${record.anomaly},"reasons":${stringifyJson(record.reasons)}`);
    out.bytes(this.endingOf(record));
    if (record.label !== undefined)
      out.text(`,"label":${JSON.stringify(record.label)},"label_confidence":${record.label_confidence}`);
    out.byte(CLOSE);
  }

  private originOf({ key, timestamp }: DriftRecord): Buffer {
    if (this.origin?.key !== key || this.origin.timestamp !== timestamp) {
      const text = `{"key":${JSON.stringify(key)},"timestamp":${JSON.stringify(timestamp)}`;
      this.origin = { key, timestamp, bytes: Buffer.from(text) };
    }
    return this.origin.bytes;
  }

  private positionOf({ source, partition }: DriftRecord): Buffer {
    if (this.position?.source !== source || this.position.partition !== partition) {
      const text = `,"source":${JSON.stringify(source)},"partition":${partition},"offset":`;
      this.position = { source, partition, bytes: Buffer.from(text) };
    }
    return this.position.bytes;
  }

  private endingOf({ model, space, warming }: DriftRecord): Buffer {
    if (this.ending?.model !== model || this.ending.space !== space || this.ending.warming !== warming) {
      const text = `,"model":${model},"space":${JSON.stringify(space)},"warming":${warming}`;
      this.ending = { model, space, warming, bytes: Buffer.from(text) };
    }
    return this.ending.bytes;
  }
}
