/** @typedef {{router: number, details?: string[]}} Label */
/** @typedef {{x: number, y: number, width: number, height: number}} Box */

/** @type {(a: Box, b: Box) => boolean} */
const overlap = (a, b) => a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;

/** @type {(outer: Box, inner: Box) => boolean} */
const holds = (outer, inner) => outer.x <= inner.x && inner.x + inner.width <= outer.x + outer.width
  && outer.y <= inner.y && inner.y + inner.height <= outer.y + outer.height;

/** @type {(centre: Point, radius: number) => Box} */
const boxAround = (centre, radius) => ({ x: centre.x - radius, y: centre.y - radius, width: 2 * radius, height: 2 * radius });

/**
 * Names routers in the order given, each on the side that best keeps clear of the others and of
 * the given links. On a crowded map a name that would cover an earlier one is left out.
 * @type {(map: NetworkMap, labels: Label[], gap: number, links: number[]) => SVGElement[]}
 */
function placeLabels(map, labels, gap, links) {
  const frame = { x: 0, y: 0, width: map.width, height: map.height };
  const visible = labels.filter((l) => holds(frame, boxAround(map.places[l.router], 0)));
  const obstacles = obstaclesOf(map, visible.map((l) => l.router), links, gap);
  /** @type {Box[]} */
  const taken = [];
  return visible.flatMap(({ router, details = [] }) => {
    const name = shortened(map.network.routers[router].name, 24);
    const width = Math.max(name.length * 7.4, ...details.map((detail) => detail.length * 5.8));
    /** @type {(box: Box) => number} */
    const cost = (box) => 1000 * taken.filter((other) => overlap(box, other)).length
      + obstacles.filter((other) => overlap(box, other)).length + (holds(frame, box) ? 0 : 50);
    const choices = SIDES.map((side) => {
      const box = boxBeside(map.places[router], side, gap, width, 14 + 12 * details.length);
      return { side, box, cost: cost(box) };
    });
    const { side, box } = choices.reduce((a, b) => (b.cost < a.cost ? b : a));
    if (map.crowded && cost(box) >= 1000) return [];
    taken.push(box);
    // The text hugs its router, so that it is not read as a neighbour's.
    const place = { x: box.x + width * (1 - side.x) / 2, 'text-anchor': ['end', 'middle', 'start'][side.x + 1] };
    return [name, ...details].map((text, i) => svg('text', { ...place, y: box.y + 11 + 12 * i, class: i > 0 ? 'detail' : '' }, text));
  });
}

const SIDES = [[0, -1], [0, 1], [1, 0], [-1, 0], [1, -1], [-1, -1], [1, 1], [-1, 1]].map(([x, y]) => ({ x, y }));

/** @type {(at: Point, side: Point, gap: number, width: number, height: number) => Box} */
function boxBeside(at, side, gap, width, height) {
  const reach = side.x && side.y ? gap * 0.7 : gap;
  return { x: at.x + side.x * (reach + width / 2) - width / 2, y: at.y + side.y * (reach + height / 2) - height / 2, width, height };
}

/**
 * Returns boxes on routers, which weigh most, and along links near their ends.
 * @type {(map: NetworkMap, routers: number[], links: number[], gap: number) => Box[]}
 */
function obstaclesOf(map, routers, links, gap) {
  const boxes = routers.flatMap((r) => [0.2, 0.3, 0.4, 0.5, 0.6, 0.9].map((share) => boxAround(map.places[r], gap * share)));
  for (const [from, to] of links.map((link) => map.ends(link))) {
    const length = Math.hypot(to.x - from.x, to.y - from.y);
    for (const ahead of [20, 35, 50, 70].filter((distance) => distance < length)) {
      boxes.push(boxAround(along(from, to, ahead), 2), boxAround(along(to, from, ahead), 2));
    }
  }
  return boxes;
}
