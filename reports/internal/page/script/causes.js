// The map on which each link is coloured by the loop time that its change causes.

/** Each step is darker, and is drawn wider, than the one before. */
const HEAT = ['#fdc863', '#f7962e', '#dd5f12', '#a8320a', '#5c1602'];
const NO_LOOP = '#56a5d8';
const MOST_LISTED = 10;

/** @typedef {(loopMS: number) => {stroke: string, 'stroke-width': number}} Heat */

/** @type {(data: Data, playButton: PlayButton) => void} */
function showCauses(data, playButton) {
  const groupMenu = byId('cause-group', HTMLSelectElement);
  const seriesMenu = byId('cause-series', HTMLSelectElement);
  /** @type {Camera} */
  let camera;
  const chooseSeries = () => {
    const [g, s] = [groupMenu.selectedIndex, seriesMenu.selectedIndex];
    const series = data.groups[g].series[s];
    const heat = heatScale(data.groups[g]);
    camera.maps = [];
    const map = new NetworkMap(camera, `Loop time by link under ${series.label}`, (m) => paintCauses(m, series, heat));
    part('cause-map').replaceChildren(map.element);
    map.draw();
    listCauses(series, (scenario) => playButton(g, s, scenario));
  };
  const chooseGroup = () => {
    const group = data.groups[groupMenu.selectedIndex];
    camera = new Camera(data.networks[group.network]);
    const worst = group.series.map((series) => largest(blamesOf(series).map((b) => b.loop_ms)));
    offer(seriesMenu, group.series.map((series) => series.label));
    seriesMenu.selectedIndex = worst.indexOf(largest(worst));
    chooseSeries();
  };
  part('causes').hidden = false;
  offerGroups(groupMenu, data, chooseGroup);
  seriesMenu.addEventListener('change', chooseSeries);
  addEventListener('resize', () => camera.move(0, 0, 1));
}

/** @type {(menu: HTMLSelectElement, data: Data, choose: () => void) => void} */
function offerGroups(menu, data, choose) {
  offer(menu, data.groups.map((group) => group.label));
  showWithLabel(menu, data.groups.length > 1);
  menu.addEventListener('change', choose);
  choose();
}

/** @type {(series: Series) => Blame[]} */
const blamesOf = (series) => [...series.links ?? [], ...series.routers ?? []];

/**
 * Makes one scale for all of a group's modes, and shows its key.
 * @type {(group: Group) => Heat}
 */
function heatScale(group) {
  const worst = largest(group.series.flatMap(blamesOf).map((b) => b.loop_ms));
  const limits = worst > 0 ? ticks(worst, HEAT.length).slice(1) : [];
  /** @type {Heat} */
  const heat = (loopMS) => {
    if (loopMS === 0) return { stroke: NO_LOOP, 'stroke-width': 1.2 };
    const step = limits.slice(0, -1).filter((limit) => loopMS > limit).length + HEAT.length - limits.length;
    return { stroke: HEAT[step], 'stroke-width': 2 + step };
  };
  part('cause-key').replaceChildren(
    keyEntry('no valid trial changes it', line(...KEY_LINE, { class: 'link untried' })),
    keyEntry('no loop', line(...KEY_LINE, heat(0))),
    ...limits.map((limit) => keyEntry(`up to ${limit} ms`, line(...KEY_LINE, heat(limit)))));
  return heat;
}

/** @type {(map: NetworkMap, series: Series, heat: Heat) => SVGElement[]} */
function paintCauses(map, series, heat) {
  const { links, routers } = map.network;
  /** @type {(blame: Blame) => SVGElement} */
  const explain = (blame) => tooltip(`${blame.scenario}: ${rounded(blame.loop_ms)} ms`);
  const tried = [...series.links ?? []].sort((a, b) => a.loop_ms - b.loop_ms);
  const triedLinks = new Set(tried.map((b) => b.index));
  const radius = map.crowded ? 2.5 : 5;
  const worstEnds = [
    ...tried.map((b) => ({ blame: b, ends: links[b.index] })),
    ...(series.routers ?? []).map((b) => ({ blame: b, ends: [b.index] })),
  ].filter((entry) => entry.blame.loop_ms > 0).sort((a, b) => b.blame.loop_ms - a.blame.loop_ms).slice(0, 4).flatMap((entry) => entry.ends);
  const roomy = !map.crowded || map.scale > 2000;
  const named = new Set([...worstEnds, ...roomy ? routers.keys() : []]);
  return [
    ...[...links.keys()].filter((k) => !triedLinks.has(k)).map((k) => line(...map.ends(k), { class: 'link untried' })),
    ...tried.map((b) => line(...map.ends(b.index), {
      ...heat(b.loop_ms), 'data-link': b.index, opacity: map.crowded && b.loop_ms === 0 ? 0.4 : 1,
    }, explain(b))),
    ...map.places.map((p, r) => svg('circle', { cx: p.x, cy: p.y, r: radius, class: 'router' }, tooltip(routers[r].name))),
    ...(series.routers ?? []).map((b) => svg('circle', {
      cx: map.places[b.index].x, cy: map.places[b.index].y, r: radius + 2, fill: '#fff', ...heat(b.loop_ms),
    }, explain(b))),
    ...placeLabels(map, [...named].map((router) => ({ router })), radius + 5,
      map.crowded ? tried.filter((b) => b.loop_ms > 0).map((b) => b.index) : [...links.keys()]),
  ];
}

/** @type {(series: Series, playButton: (scenario: string) => HTMLElement | string) => void} */
function listCauses(series, playButton) {
  const blames = blamesOf(series);
  const looping = blames.filter((b) => b.loop_ms > 0).sort((a, b) => b.loop_ms - a.loop_ms);
  const worst = [...new Map(looping.map((b) => [b.scenario, b])).values()].slice(0, MOST_LISTED);
  const what = [series.links && 'links', series.routers && 'routers'].filter(Boolean).join(' and ');
  const sentence = blames.length === 0 ? `Under ${series.label} no valid trial changes a link or a router.`
    : `Under ${series.label}, ${what} whose change causes a loop: ${looping.length} of the ${blames.length} tried.`;
  part('cause-list').replaceChildren(html('p', {}, sentence), worst.length === 0 ? '' : table(
    [{ name: 'Scenario', words: true }, { name: 'Loop time (ms)' }, { name: '' }],
    worst.map((b) => [b.scenario, rounded(b.loop_ms), playButton(b.scenario)])));
}
