import { plot, type PlotOptions } from '@observablehq/plot';
import type { JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';

/** A Plot that fills its box. It is drawn again when the box or `options` changes. */
export function Chart({ options }: { options: PlotOptions }): JSX.Element {
  const box = useRef<HTMLDivElement>(null);
  const [size, setSize] = useState<{ width: number; height: number }>();
  // A new drawing would take the tip from under the pointer.
  const [held, setHeld] = useState(false);
  useEffect(() => {
    const observer = new ResizeObserver(([{ contentRect }]) =>
      setSize({ width: contentRect.width, height: contentRect.height }),
    );
    observer.observe(box.current!);
    return () => observer.disconnect();
  }, []);
  useEffect(() => {
    if (size?.width && !held) box.current!.replaceChildren(plot({ ...options, ...size }));
  }, [options, size, held]);
  return (
    <div class="chart" ref={box} onPointerEnter={() => setHeld(true)} onPointerLeave={() => setHeld(false)} />
  );
}
