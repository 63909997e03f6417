import { areaY, pointerX, type PlotOptions, tip } from '@observablehq/plot';
import { groups, sum } from 'd3';
import type { JSX } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Tick } from '../../src/server/live/frame.js';
import { colourOf } from '../colours.js';
import { nameOf, type Stream } from '../feed/stream.js';
import { clock, percent } from '../format.js';
import { Chart } from './chart.js';
import { Panel } from './panel.js';

/** Seconds are pooled into about this many steps, which calms the chance in small counts. */
const STEPS = 60;
const TIP_LINES = 8;

interface Step {
  time: Date;
  shares: { time: Date; cluster: number; share: number }[];
}

export function Shares({ stream, selected }: { stream: Stream; selected: number | undefined }): JSX.Element {
  const { ticks, names } = stream;
  const steps = useMemo(() => toSteps(ticks), [ticks]);
  const options = useMemo((): PlotOptions => {
    const describe = ({ time, shares }: Step): string => {
      const largest = shares.filter(({ share }) => share > 0).sort((a, b) => b.share - a.share);
      const lines = largest.map(({ cluster, share }) => `${percent(share)}  ${nameOf(names, cluster)}`);
      return [clock(time), ...lines.slice(0, TIP_LINES)].join('\n');
    };
    return {
      marginTop: 8,
      marginRight: 32,
      marginBottom: 22,
      marginLeft: 46,
      ariaLabel: "Each cluster's share of the events, over time",
      x: { type: 'time', ticks: 4, tickSize: 0, tickPadding: 8, tickFormat: clock, label: null },
      y: { domain: [0, 1], ticks: [0, 0.5, 1], tickSize: 0, tickPadding: 6, tickFormat: '.0%', label: null },
      color: { type: 'identity' },
      marks: [
        areaY(
          steps.flatMap(({ shares }) => shares),
          {
            x: 'time',
            y: 'share',
            z: 'cluster',
            curve: 'monotone-x',
            fill: ({ cluster }: Step['shares'][0]) => colourOf(cluster),
            fillOpacity: ({ cluster }: Step['shares'][0]) =>
              (selected ?? cluster) === cluster ? 0.85 : 0.18,
          },
        ),
        tip(
          steps,
          pointerX({
            x: 'time',
            title: describe,
            frameAnchor: 'top',
            lineHeight: 1.25,
            fill: 'var(--panel)',
          }),
        ),
      ],
    };
  }, [steps, names, selected]);
  return (
    <Panel area="shares" title="Share over time" note="up to five minutes">
      {steps.length > 1 ? (
        <Chart options={options} />
      ) : (
        <p class="empty">It needs a few seconds of events.</p>
      )}
    </Panel>
  );
}

/** Steps without a record are left out, and the chart bridges them. */
function toSteps(ticks: Tick[]): Step[] {
  const seconds = Math.ceil(ticks.length / STEPS);
  const ids = [...new Set(ticks.flatMap(({ clusters }) => Object.keys(clusters).map(Number)))];
  ids.sort((a, b) => (a < 0 ? 1 : b < 0 ? -1 : a - b));
  return groups(ticks, ({ second }) => Math.floor(second / seconds)).flatMap(([, pooled]) => {
    const time = new Date(1000 * pooled[pooled.length - 1].second);
    const counts = ids.map((id) => sum(pooled, ({ clusters }) => clusters[id]));
    const total = sum(counts);
    if (total === 0) return [];
    return { time, shares: ids.map((cluster, i) => ({ time, cluster, share: counts[i] / total })) };
  });
}
