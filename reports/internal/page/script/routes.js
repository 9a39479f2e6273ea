// One instant of a trial on the map: next hops, discards, states and loops.

/** @typedef {{change: Case['change'], destination: number, involved: Set<number>}} Focus */

/** The metric of a link that is being taken out of use. */
const DRAINED = 16777214;

/** @type {(map: NetworkMap, moment: Moment, focus: Focus) => SVGElement[]} */
function paintMoment(map, moment, focus) {
  const { links, routers } = map.network;
  const all = [...routers.keys()];
  const near = map.crowded ? [...focus.involved] : all;
  const far = map.crowded ? all.filter((r) => !focus.involved.has(r)) : [];
  const busy = map.crowded ? near.flatMap((r) => moment.routes?.[r].links ?? []) : [...links.keys()];
  const changedLinks = focus.change.links ?? [];
  const changedPlaces = (focus.change.routers ?? []).map((r) => map.places[r]);
  const labels = near.map((router) => ({ router, details: routerDetails(map.network, moment, router) }));
  return [
    background(map, moment, focus, far),
    ...changedLinks.map((k) => line(...map.ends(k), { class: 'changed' })),
    ...changedPlaces.map(({ x, y }) => svg('circle', { cx: x, cy: y, r: 10, class: 'changed' })),
    strokes(map, [...moment.dead], 'link dead'),
    ...near.map((r) => routerSymbol(map, moment, focus, r, 6)),
    ...near.flatMap((r) => forwarding(map, moment, r)),
    ...placeLabels(map, labels, 14, busy),
  ];
}

/**
 * Draws the links that are alive, and the routers far from the change with their next hops.
 * @type {(map: NetworkMap, moment: Moment, focus: Focus, far: number[]) => SVGElement}
 */
function background(map, moment, focus, far) {
  const alive = [...map.network.links.keys()].filter((k) => !moment.dead.has(k));
  const oldHops = [];
  const movedHops = [];
  for (const router of far) {
    for (const link of moment.routes?.[router].links ?? []) {
      if (isOldHop(moment, router, link)) oldHops.push(link);
      else movedHops.push(link);
    }
  }
  return svg('g', { class: map.crowded ? 'faint' : '' },
    strokes(map, alive, 'link'),
    strokes(map, oldHops, 'hop old'),
    strokes(map, movedHops, 'hop moved'),
    ...far.map((r) => routerSymbol(map, moment, focus, r, 3)));
}

/** @type {(moment: Moment, router: number, link: number) => boolean} */
const isOldHop = (moment, router, link) => moment.start[router].links?.includes(link) ?? false;

/**
 * Draws many links as one element, which a browser redraws far faster than a thousand.
 * @type {(map: NetworkMap, links: number[], style: string) => SVGElement}
 */
function strokes(map, links, style) {
  const lines = links.map((link) => {
    const [from, to] = map.ends(link).map((p) => `${p.x.toFixed(1)} ${p.y.toFixed(1)}`);
    return `M${from}L${to}`;
  });
  return svg('path', { d: lines.join(''), class: style });
}

/**
 * Returns the style of a router's halo, or nothing if it has none.
 * @type {(moment: Moment, router: number) => string}
 */
function haloOf(moment, router) {
  /** @type {(loops: Loop[]) => boolean} */
  const within = (loops) => loops.some((loop) => loop.routers.includes(router));
  if (within(moment.loops)) return 'looping';
  if (within(moment.otherLoops)) return 'looping-elsewhere';
  return isWaiting(moment, router) ? 'waiting' : '';
}

/** @type {(map: NetworkMap, moment: Moment, focus: Focus, router: number, radius: number) => SVGElement} */
function routerSymbol(map, moment, focus, router, radius) {
  const { x, y } = map.places[router];
  const { name } = map.network.routers[router];
  const halo = haloOf(moment, router);
  const style = moment.updated.has(router) ? 'router updated' : 'router';
  const body = destinationOf(map.network, focus.destination).origins.includes(router) ? destinationSymbol(x, y)
    : svg('circle', { cx: x, cy: y, r: radius, class: style });
  return svg('g', { 'data-router': name },
    tooltip([name, ...routerDetails(map.network, moment, router)].join(', ')),
    halo ? svg('circle', { cx: x, cy: y, r: radius + 5, class: `halo ${halo}` }) : '',
    body);
}

/** @type {(x: number, y: number) => SVGElement} */
function destinationSymbol(x, y) {
  return svg('rect', { x: x - 7, y: y - 7, width: 14, height: 14, class: 'router destination' });
}

/**
 * Returns the style of the arrow from a router over a link to the next router.
 * @type {(moment: Moment, router: number, link: number, next: number) => string}
 */
function hopStyle(moment, router, link, next) {
  const looping = moment.loops.some(({ routers }) => routers.includes(router) && routers.includes(next));
  if (looping) return 'looping';
  if (moment.routes?.[router].repaired) return 'repair';
  return isOldHop(moment, router, link) ? 'old' : 'new';
}

/**
 * Draws a router's next hops as arrows, and a bar across each link whose packets it discards.
 * @type {(map: NetworkMap, moment: Moment, router: number) => SVGElement[]}
 */
function forwarding(map, moment, router) {
  if (!moment.routes) return [];
  const clear = 11;
  const { links = [], tunnels = [], discards = [] } = moment.routes[router];
  const arrows = [...new Set([...links, ...tunnels])].map((link) => {
    const next = farEnd(map.network, link, router);
    const style = hopStyle(moment, router, link, next);
    const [from, to] = map.ends(link, router);
    const gap = Math.min(clear, Math.hypot(to.x - from.x, to.y - from.y) / 4);
    // Arrows that oppose each other keep to the right, so that both are seen.
    const aside = moment.routes?.[next].links?.includes(link) ? 5 : 0;
    return arrow(along(from, to, gap, aside), along(to, from, gap, -aside), style, tunnels.includes(link));
  });
  // LISF's rules also guard links that nothing is sent over. Only a discard that meets packets is shown.
  const inUse = discards.filter((link) => moment.routes?.[farEnd(map.network, link, router)].links?.includes(link));
  const bars = inUse.map((link) => {
    const [here, there] = map.ends(link, router);
    return line(along(here, there, clear, 2), along(here, there, clear, -13), { class: 'discard' });
  });
  return [...arrows, ...bars];
}

/** @type {(from: Point, to: Point, style: string, tunnelled?: boolean) => SVGElement} */
function arrow(from, to, style, tunnelled = false) {
  const size = style === 'looping' ? 11 : 8;
  const head = [to, along(to, from, size, size / 2.2), along(to, from, size, -size / 2.2)];
  const points = head.map((p) => `${p.x},${p.y}`).join(' ');
  return svg('g', { class: tunnelled ? `hop ${style} tunnel` : `hop ${style}` },
    line(from, along(to, from, size - 1)),
    svg('polygon', { points, stroke: 'none' }));
}

/** @type {(network: Network, moment: Moment, destination: number) => (Node | string)[]} */
function describeMoment(network, moment, destination) {
  /** @type {(number: number) => string} */
  const name = (number) => destinationOf(network, number).name;
  const toward = destination < 0 ? '' : ` toward ${name(destination)}`;
  const cycles = moment.loops.map((loop) => cycleText(network, loop.routers)).join('; ');
  const others = [...new Set(moment.otherLoops.map((loop) => name(loop.destination)))];
  const metrics = [...moment.metrics.values()].flatMap(({ router, peer, value }) => {
    const bothWays = moment.metrics.get(`${peer} ${router}`)?.value === value;
    if (bothWays && router > peer) return [];
    const link = `${name(router)} ${bothWays ? '↔' : '→'} ${name(peer)}`;
    return value === DRAINED ? `${link} is drained` : `${link} has metric ${value}`;
  });
  const elsewhere = others.length > 1 ? `${others.length} destinations` : others[0];
  return [
    cycles ? html('b', {}, `Loop${toward}: ${cycles}.`) : `No loop${toward}.`,
    others.length > 0 ? ` Other loops: toward ${elsewhere}.` : '',
    moment.routes ? '' : ` This replay holds no routes${toward}.`,
    metrics.length > 0 ? html('span', { class: 'note' }, ` ${metrics.join('; ')}.`) : '',
  ];
}

function showMapKey() {
  /** @type {(name: string, radius: number, style: string) => HTMLElement} */
  const round = (name, radius, style) => keyEntry(name, svg('circle', { r: radius, class: style }));
  const discardBar = line({ x: 11, y: -8 }, { x: 11, y: 8 }, { class: 'discard' });
  part('map-key').replaceChildren(
    keyEntry('destination', destinationSymbol(0, 0)),
    round('route not yet written', 6, 'router'),
    round('route written', 6, 'router updated'),
    round('waiting', 8, 'halo waiting'),
    round('in a loop', 8, 'halo looping'),
    round('in a loop toward another destination', 8, 'halo looping-elsewhere'),
    keyEntry('old next hop', arrow(...KEY_LINE, 'old')),
    keyEntry('new next hop', arrow(...KEY_LINE, 'new')),
    keyEntry('loop', arrow(...KEY_LINE, 'looping')),
    keyEntry('repair', arrow(...KEY_LINE, 'repair')),
    keyEntry('in a tunnel, or with segments', arrow(...KEY_LINE, 'old', true)),
    keyEntry('discarded on arrival', arrow(KEY_LINE[0], { x: 9, y: 0 }, 'old'), discardBar),
    keyEntry('changed', line({ x: -8, y: 0 }, { x: 8, y: 0 }, { class: 'changed' })),
    keyEntry('dead link', line(...KEY_LINE, { class: 'link dead' })));
}
