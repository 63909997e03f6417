/** How far a page has read. The page holds it, so the server keeps nothing for its viewers. */
export interface Cursor {
  point: number;
  layout: number;
  anomaly: number;
  second: number;
  model: number;
}

export const BEGINNING: Cursor = { point: 0, layout: 0, anomaly: 0, second: 0, model: 0 };

export function writeCursor(epoch: string, { point, layout, anomaly, second, model }: Cursor): string {
  return [epoch, point, layout, anomaly, second, model].join('.');
}

/** Undefined unless `text` is a cursor of this epoch. */
export function readCursor(epoch: string, text: string | undefined): Cursor | undefined {
  const match = /^([\w-]+)((?:\.\d{1,15}){5})$/.exec(text ?? '');
  if (match?.[1] !== epoch) return undefined;
  const [point, layout, anomaly, second, model] = match[2].slice(1).split('.').map(Number);
  return { point, layout, anomaly, second, model };
}
