// The state of a trial at one instant.

/**
 * @typedef {object} Moment
 * @property {Route[] | null} routes Null if the replay does not hold this destination.
 * @property {Route[]} start
 * @property {Set<number>} updated
 * @property {Set<number>} dead
 * @property {Map<string, Activity>[]} latest For each router, its last activity of each shown kind.
 * @property {Map<string, Activity>} metrics The last metric that was set toward each neighbour.
 * @property {Loop[]} loops
 * @property {Loop[]} otherLoops Those toward other destinations.
 */

const SHOWN_KINDS = ['state', 'rank', 'type', 'metric'];

/** @type {(packed: string) => Promise<Playback>} */
async function unpack(packed) {
  const bytes = Uint8Array.from(atob(packed), (c) => c.charCodeAt(0));
  const stream = new Response(bytes).body?.pipeThrough(new DecompressionStream('gzip'));
  /** @type {Partial<Playback> & {end_ms: number}} */
  const playback = await new Response(stream).json();
  return { destinations: [], links: [], activities: [], loops: [], ...playback };
}

/** @type {(playback: Playback, destination: number) => Destination | undefined} */
const historyOf = (playback, destination) => playback.destinations.find((d) => d.router === destination);

/** @type {(network: Network, playback: Playback, destination: number, time: number) => Moment} */
function momentOf(network, playback, destination, time) {
  const history = historyOf(playback, destination);
  const loops = playback.loops.filter((loop) => loop.start_ms <= time && time < loop.end_ms);
  /** @type {Moment} */
  const moment = {
    routes: history ? [...history.start] : null,
    start: history?.start ?? [],
    updated: new Set(),
    dead: new Set(),
    metrics: new Map(),
    latest: network.routers.map(() => new Map()),
    loops: loops.filter((loop) => loop.destination === destination),
    otherLoops: loops.filter((loop) => loop.destination !== destination),
  };
  for (const write of history?.writes ?? []) {
    if (write.at_ms > time || !moment.routes) break;
    moment.routes[write.router] = write.route;
    moment.updated.add(write.router);
  }
  for (const change of playback.links.filter((c) => c.at_ms <= time)) {
    if (change.alive) moment.dead.delete(change.link);
    else moment.dead.add(change.link);
  }
  for (const activity of playback.activities) {
    if (activity.at_ms > time || !isShown(activity, destination)) continue;
    moment.latest[activity.router].set(activity.kind, activity);
    if (activity.kind === 'metric') moment.metrics.set(`${activity.router} ${activity.peer}`, activity);
  }
  return moment;
}

/** @type {(activity: Activity, destination: number) => boolean} */
const isShown = (activity, destination) =>
  SHOWN_KINDS.includes(activity.kind) && (activity.kind !== 'type' || activity.peer === destination);

/**
 * Returns the times at which a map toward the destination changes.
 * @type {(playback: Playback, destination: number) => number[]}
 */
const changeTimes = (playback, destination) => [
  ...(historyOf(playback, destination)?.writes ?? []).map((write) => write.at_ms),
  ...playback.links.map((change) => change.at_ms),
  ...playback.activities.filter((activity) => isShown(activity, destination)).map((activity) => activity.at_ms),
  ...playback.loops.flatMap((loop) => [loop.start_ms, loop.end_ms]),
];

/** @type {(moment: Moment, router: number) => boolean} */
function isWaiting(moment, router) {
  const state = moment.latest[router].get('state');
  return state !== undefined && !state.at_rest;
}

/**
 * Says in a few words what a router is doing.
 * @type {(network: Network, moment: Moment, router: number) => string[]}
 */
function routerDetails(network, moment, router) {
  const route = moment.routes?.[router];
  const latest = moment.latest[router];
  const state = latest.get('state');
  const rank = latest.get('rank');
  const type = latest.get('type');
  const details = [];
  if (state?.text && (state.off || isWaiting(moment, router))) details.push(state.text);
  if (rank) details.push(`rank ${rank.value ?? 0}`);
  if (type) details.push(`type ${type.text}`);
  if (route?.repaired) details.push('repairing');
  const lists = (route?.lists ?? []).map((list) => shortened(segmentsText(network, list.segments ?? []), 48));
  for (const list of new Set(lists)) details.push(`pushes ${list}`);
  return details;
}

/**
 * Writes a list of segments: a router's as its name, and a link's as its ends.
 * @type {(network: Network, segments: Segment[]) => string}
 */
function segmentsText({ routers }, segments) {
  const texts = segments.map(({ from, to }) => {
    if (from < 0) return routers[to].name;
    return `${routers[from].name}→${routers[to].name}`;
  });
  return `[${texts.join(', ')}]`;
}

/** @type {(network: Network, link: number, router: number) => number} */
function farEnd(network, link, router) {
  const [first, second] = network.links[link];
  return router === first ? second : first;
}

/**
 * Returns the routers that a reader of a crowded map should see: the destination, those at the
 * change or in a loop toward it, and all that their packets pass before or after the change.
 * @type {(network: Network, change: Case['change'], sides: Side[], destination: number) => Set<number>}
 */
function involvedRouters(network, change, sides, destination) {
  const loops = sides.flatMap((side) => side.playback.loops).filter((loop) => loop.destination === destination);
  const involved = new Set([
    ...loops.flatMap((loop) => loop.routers),
    ...destinationOf(network, destination).origins,
    ...change.routers ?? [],
    ...(change.links ?? []).flatMap((link) => network.links[link]),
  ]);
  const beforeAndAfter = sides.flatMap((side) => [
    momentOf(network, side.playback, destination, -Infinity),
    momentOf(network, side.playback, destination, Infinity),
  ]);
  // A loop over a set also visits what is added meanwhile, so this follows each path to its end.
  for (const router of involved) {
    const links = beforeAndAfter.flatMap((moment) => moment.routes?.[router].links ?? []);
    for (const link of links) involved.add(farEnd(network, link, router));
  }
  return involved;
}
