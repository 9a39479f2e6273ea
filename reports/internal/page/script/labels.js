/** @typedef {{router: number, detail?: string}} Label */
/** @typedef {{x: number, y: number, width: number, height: number}} Box */

/** @type {(a: Box, b: Box) => boolean} */
const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

/** @type {(centre: Point, radius: number) => Box} */
const boxAround = (centre, radius) => ({ x: centre.x - radius, y: centre.y - radius, width: 2 * radius, height: 2 * radius });

/**
 * Names routers in the order given, each on its freest side. On a crowded map a name that would
 * cover an earlier one is left out.
 * @type {(map: NetworkMap, labels: Label[], gap: number) => SVGElement[]}
 */
function placeLabels(map, labels, gap) {
  const visible = labels.filter((l) => overlap(boxAround(map.places[l.router], 1), { x: 0, y: 0, width: map.width, height: map.height }));
  const obstacles = map.crowded ? visible.map((l) => boxAround(map.places[l.router], gap / 2)) : linksAndRouters(map, gap);
  /** @type {Box[]} */
  const taken = [];
  return visible.flatMap(({ router, detail = '' }) => {
    const name = shortened(map.network.routers[router].name, 24);
    const width = Math.max(name.length * 7.4, detail.length * 5.8);
    /** @type {(box: Box) => number} */
    const cost = (box) => 100 * taken.filter((other) => overlap(box, other)).length
      + obstacles.filter((other) => overlap(box, other)).length
      + (box.x < 0 || box.y < 0 || box.x + box.width > map.width || box.y + box.height > map.height ? 50 : 0);
    const choices = sidesOf(map.places[router], gap, width, detail ? 27 : 14).map((box) => ({ box, cost: cost(box) }));
    const best = choices.reduce((a, b) => (b.cost < a.cost ? b : a));
    if (map.crowded && best.cost >= 100) return [];
    taken.push(best.box);
    const [x, y] = [best.box.x + width / 2, best.box.y + 11];
    const texts = [svg('text', { x, y, 'text-anchor': 'middle' }, name)];
    if (detail) texts.push(svg('text', { x, y: y + 13, 'text-anchor': 'middle', class: 'detail' }, detail));
    return texts;
  });
}

/** @type {(at: Point, gap: number, width: number, height: number) => Box[]} */
function sidesOf(at, gap, width, height) {
  return [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]].map(([dx, dy]) => {
    const reach = dx && dy ? gap * 0.7 : gap;
    return { x: at.x + dx * (reach + width / 2) - width / 2, y: at.y + dy * (reach + height / 2) - height / 2, width, height };
  });
}

/**
 * Returns boxes on the routers, and on each link near its ends.
 * @type {(map: NetworkMap, gap: number) => Box[]}
 */
function linksAndRouters(map, gap) {
  const boxes = map.places.flatMap((place) => [0.4, 0.5, 0.6].map((share) => boxAround(place, gap * share)));
  for (const [a, b] of map.network.links) {
    const [from, to] = [map.places[a], map.places[b]];
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    for (const ahead of [20, 35, 50, 70].filter((distance) => distance < length)) {
      boxes.push(boxAround(along(from, to, ahead), 2), boxAround(along(to, from, ahead), 2));
    }
  }
  return boxes;
}
