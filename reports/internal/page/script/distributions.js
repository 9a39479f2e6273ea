// Cumulative distributions over the valid trials, a curve per mode.

/** How many pixels a point of the figures' dashes takes. */
const DASH_SCALE = 2;

/** @type {(series: Series) => Attributes} */
const curveStyle = (series) => ({
  fill: 'none',
  'stroke-width': 2,
  stroke: series.colour,
  'stroke-dasharray': series.dashes?.map((length) => length * DASH_SCALE).join(' ') ?? 'none',
});

/** @type {(data: Data) => void} */
function showDistributions(data) {
  // One trial per mode has no distribution, and the table above says all.
  if (data.trials.length === data.groups.flatMap((group) => group.series).length) return;
  part('distributions').hidden = false;
  const groupMenu = byId('chart-group', HTMLSelectElement);
  const eventMenu = byId('chart-events', HTMLSelectElement);
  const inGroup = () => data.trials.filter((t) => t.group === groupMenu.selectedIndex);
  /** @type {string[]} */
  let choices = [];
  const chooseEvents = () => {
    const choice = choices[eventMenu.selectedIndex];
    const chosen = inGroup().filter((t) => t.kind === choice || t.scenario === choice);
    drawDistributions(data, data.groups[groupMenu.selectedIndex].series, chosen);
  };
  offerGroups(groupMenu, data, () => {
    const scenarios = new Set(inGroup().map((t) => t.scenario));
    const repeated = scenarios.size > 1 && inGroup().some((t) => t.repeat > 0);
    const kinds = new Set(inGroup().map((t) => t.kind));
    choices = repeated ? [...kinds, ...scenarios] : [...kinds];
    offer(eventMenu, choices);
    showWithLabel(eventMenu, choices.length > 1);
    chooseEvents();
  });
  eventMenu.addEventListener('change', chooseEvents);
}

/** @type {(data: Data, series: Series[], chosen: Trial[]) => void} */
function drawDistributions(data, series, chosen) {
  const trials = series.map((_, s) => chosen.filter((t) => t.valid && t.series === s));
  const oneScenario = chosen.every((t) => t.scenario === chosen[0].scenario);
  const entries = series.map((one, s) => {
    const name = `${one.label}, ${counted(trials[s].length, 'trial')}`;
    return keyEntry(name, line(...KEY_LINE, curveStyle(one)));
  });
  part('chart-key').replaceChildren(...entries);
  const charts = data.measures.flatMap((measure, m) => {
    const samples = trials.map((list) => list.flatMap((t) => t.values[m] ?? []).sort((a, b) => a - b));
    const measured = samples.some((sample) => sample.length > 0);
    const comparable = oneScenario || !measure.one_scenario;
    return measured && comparable ? [cdfFigure(measure, samples, series)] : [];
  });
  part('charts').replaceChildren(...charts);
}

/** @type {(sample: number[]) => boolean} */
const isFlat = (sample) => sample.length > 0 && largest(sample) === 0;

/**
 * Names the modes whose values are all 0, since their curves would lie on the axis.
 * @type {(measure: Measure, samples: number[][], series: Series[]) => HTMLElement}
 */
function cdfFigure(measure, samples, series) {
  const flat = series.filter((_, s) => isFlat(samples[s])).map((one) => one.label);
  const moving = samples.map((sample) => (isFlat(sample) ? [] : sample));
  const caption = flat.length > 0 ? `Always 0: ${flat.join(', ')}` : '';
  return html('figure', {}, cdfChart(measure, moving, series), html('figcaption', { class: 'note' }, caption));
}

/** The size of a chart, and the edges of the area in which its curves lie. */
const CHART = { width: 240, height: 200, left: 40, right: 222, top: 10, bottom: 160 };

/** @type {(measure: Measure, samples: number[][], series: Series[]) => SVGElement} */
function cdfChart(measure, samples, series) {
  const { width, height, left, right, top, bottom } = CHART;
  const marks = ticks(largest(samples.flat()), 4, measure.whole);
  /** @type {(value: number) => number} */
  const x = (value) => left + (right - left) * value / marks[marks.length - 1];
  /** @type {(share: number) => number} */
  const y = (share) => bottom - (bottom - top) * share;
  const curves = samples.flatMap((sample, s) => {
    if (sample.length === 0) return [];
    const steps = sample.map((value, i) => `H${x(value).toFixed(1)}V${y((i + 1) / sample.length).toFixed(1)}`);
    const outline = `M${x(sample[0])} ${bottom}${steps.join('')}`;
    return svg('path', { d: outline, ...curveStyle(series[s]) }, tooltip(series[s].label));
  });
  const shareTicks = [0, 0.25, 0.5, 0.75, 1].flatMap((share) => [
    line({ x: left, y: y(share) }, { x: right, y: y(share) }, { class: 'grid' }),
    svg('text', { x: left - 7, y: y(share) + 4, 'text-anchor': 'end', class: 'tick' }, `${share * 100}%`),
  ]);
  const frame = { viewBox: `0 0 ${width} ${height}`, role: 'img', 'aria-label': `Distribution of ${measure.heading}` };
  return svg('svg', frame,
    ...shareTicks,
    ...marks.flatMap((value) => axisTick(value, x(value), top, bottom)),
    svg('text', { x: (left + right) / 2, y: height - 6, 'text-anchor': 'middle' }, measure.heading),
    ...curves);
}

/** @type {(value: number, x: number, top: number, bottom: number) => SVGElement[]} */
const axisTick = (value, x, top, bottom) => [
  line({ x, y: top }, { x, y: bottom }, { class: 'grid' }),
  svg('text', { x, y: bottom + 15, 'text-anchor': 'middle', class: 'tick' }, String(value)),
];
