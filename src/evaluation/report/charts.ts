/**
 * What runs in the reader's browser, on the `ChartData` in the page. Users' text reaches it only as
 * data, and Plot writes such text as text nodes.
 */
export const CHARTS = `
const { dots, labels, changes, half, events } = JSON.parse(document.getElementById('data').textContent);
const PALETTE = [
  ...d3.schemeObservable10.slice(0, 9),
  '#17a2a8', '#b5b832', '#c2378f', '#2c7d46', '#e58a1f', '#7b5cb8', '#b8413a', '#d9b38c', '#3b9ae1',
];
const [GREY, NONE, REST] = ['#8b929c', -1, -2];
const style = { fontSize: '12px', background: 'transparent' };
const labelOf = (code) => (code === NONE ? 'no label' : labels[code]);
const clusterOf = (id) => (id === NONE ? 'no cluster' : 'cluster ' + id);

function drawMap(holder) {
  const by = document.querySelector('[name=colour]:checked')?.value ?? 'cluster';
  const nameOf = by === 'label' ? labelOf : clusterOf;
  const groups = d3.groups(dots.filter((dot) => dot[by] !== NONE), (dot) => dot[by]);
  const largest = d3.sort(groups, ([, members]) => -members.length).slice(0, PALETTE.length);
  const coloured = largest.map(([key]) => key);
  coloured.sort((a, b) => nameOf(a).localeCompare(nameOf(b), 'en', { numeric: true }));
  const fill = (dot) => (dot[by] === NONE || coloured.includes(dot[by]) ? dot[by] : REST);
  const greys = [REST, NONE].filter((key) => dots.some((dot) => fill(dot) === key));
  const describe = (dot) =>
    ['row ' + dot.row, clusterOf(dot.cluster), labels.length > 0 && 'label: ' + labelOf(dot.label),
      'score ' + dot.score + (dot.flagged ? ', flagged' : '')].filter(Boolean).join('\\n');
  const middle = (axis) => ([, members]) => d3.median(members, (dot) => dot[axis]);

  // One scale for both axes, so that distances read true in every direction.
  const width = holder.clientWidth;
  const height = Math.max(320, Math.round(0.62 * width));
  const [xs, ys] = ['x', 'y'].map((axis) => d3.extent(dots, (dot) => dot[axis]));
  const unit = 1.08 * Math.max((xs[1] - xs[0]) / width, (ys[1] - ys[0]) / height) || 1;
  const around = (ends, pixels) => [-0.5, 0.5].map((side) => d3.mean(ends) + side * unit * pixels);
  holder.replaceChildren(Plot.plot({
    width, height, style, margin: 1, axis: null,
    ariaLabel: 'Map of the events, coloured by ' + by,
    x: { domain: around(xs, width) },
    y: { domain: around(ys, height) },
    color: {
      type: 'ordinal', legend: true,
      domain: [...coloured, ...greys],
      range: [...PALETTE.slice(0, coloured.length), ...greys.map((key) => (key === REST ? GREY : GREY + '80'))],
      tickFormat: (key) => (key === REST ? 'smaller groups' : nameOf(key)),
    },
    marks: [
      Plot.frame({ stroke: 'var(--rule)' }),
      Plot.dot(dots, { x: 'x', y: 'y', fill, r: 2.4, fillOpacity: 0.8 }),
      Plot.dot(dots.filter((dot) => dot.flagged), { x: 'x', y: 'y', r: 5, strokeWidth: 1 }),
      by === 'cluster' && Plot.text(largest, {
        x: middle('x'), y: middle('y'), text: ([id]) => String(id),
        fontSize: 14, fontWeight: 600, fill: 'currentColor', stroke: 'var(--paper)', strokeWidth: 4,
      }),
      Plot.tip(dots, Plot.pointer({ x: 'x', y: 'y', title: describe, fill: 'var(--paper)' })),
    ].filter(Boolean),
  }));
}

function drawChanges(holder) {
  const chart = (y, label, colour) => Plot.plot({
    width: holder.clientWidth, height: 190, style, marginTop: 28, marginBottom: 36,
    ariaLabel: label,
    x: { domain: [0, events], label: 'row', ticks: holder.clientWidth / 110 },
    y: { label, percent: true, grid: true, nice: true,
      domain: [0, Math.max(1, 100 * (d3.max(changes, (change) => change[y]) ?? 0))] },
    marks: [
      Plot.rectX([half], { x1: half, x2: events, fill: 'currentColor', fillOpacity: 0.06 }),
      Plot.lineY(changes, { x: 'row', y, stroke: colour }),
      Plot.dot(changes, { x: 'row', y, r: 2.5, fill: colour, channels: { model: 'model' }, tip: { fill: 'var(--paper)' } }),
    ],
  });
  holder.replaceChildren(
    chart('churn', 'Id churn (%)', PALETTE[0]),
    chart('movement', 'Map movement (% of radius)', PALETTE[2]),
  );
}

function draw() {
  if (dots.length > 0) drawMap(document.getElementById('map'));
  if (changes.length > 0) drawChanges(document.getElementById('changes'));
}
addEventListener('change', draw);
addEventListener('resize', draw);
draw();
`;
