// The shapes that data.go and the playback package write. Go leaves out an empty list.

/**
 * @typedef {object} Data
 * @property {Measure[]} measures
 * @property {Network[]} networks
 * @property {Group[]} groups
 * @property {Trial[]} trials
 * @property {Case[]} cases
 * @property {string[]} experiments
 */

/** @typedef {{heading: string, whole: boolean, one_scenario: boolean}} Measure */
/** @typedef {{x: number, y: number}} Point */
/** @typedef {{routers: (Point & {name: string})[], links: [number, number][], shared?: Shared[]}} Network */
/** @typedef {{name: string, origins: number[]}} Shared */
/** @typedef {{label: string, network: number, series: Series[]}} Group */
/** @typedef {{label: string, colour: string, dashes?: number[], links?: Blame[], routers?: Blame[]}} Series */
/** @typedef {{index: number, loop_ms: number, scenario: string}} Blame */

/**
 * @typedef {object} Trial
 * @property {number} index
 * @property {number} group
 * @property {number} series
 * @property {string} scenario
 * @property {string} kind
 * @property {number} repeat
 * @property {boolean} valid
 * @property {string} [problems]
 * @property {string} [fallback]
 * @property {string} [guarantee]
 * @property {string} [guarantee_reason]
 * @property {{from: string, to: string, load: number, loss_mbps: number}} [overload]
 * @property {(number | null)[]} values
 */

/** @typedef {{change: {links?: number[], routers?: number[]}, rows: number[], trials: Packed[]}} Case */
/** @typedef {{trial: number, capture: string, looped: boolean, playback: string}} Packed */

/**
 * @typedef {object} Playback
 * @property {number} end_ms
 * @property {Destination[]} destinations
 * @property {{at_ms: number, link: number, alive: boolean}[]} links
 * @property {Activity[]} activities
 * @property {Loop[]} loops
 * @property {Probe} [probe]
 * @property {Probe} [steered]
 */

/** @typedef {{router: number, start: Route[], writes: Write[] | null}} Destination */
/** @typedef {{at_ms: number, router: number, route: Route}} Write */
/** @typedef {{links?: number[], tunnels?: number[], discards?: number[], repaired?: boolean, lists?: List[]}} Route */
/** @typedef {{link: number, segments: Segment[] | null}} List */
/** @typedef {{from: number, to: number}} Segment */
/** @typedef {{destination: number, routers: number[], start_ms: number, end_ms: number}} Loop */
/** @typedef {{source: number, destination: number, hops: Hop[] | null, fate: string, filter: string}} Probe */

/**
 * @typedef {object} Hop
 * @property {number} at_ms
 * @property {number} from
 * @property {number} to
 * @property {number} ttl
 * @property {boolean} [tunnelled]
 * @property {Segment[]} [segments]
 * @property {boolean} [repaired]
 * @property {number} [cost]
 * @property {boolean} [escorted]
 * @property {boolean} [again]
 */

/**
 * @typedef {object} Activity
 * @property {number} at_ms
 * @property {number} until_ms
 * @property {number} count
 * @property {number} router
 * @property {string} kind
 * @property {number} peer
 * @property {number} [value]
 * @property {string} [text]
 * @property {boolean} [at_rest] For a state: the router waits for nothing in it.
 * @property {boolean} [hold_down] For a state: the router waits out a hold-down in it.
 * @property {boolean} [off] For a state: the router has no power.
 */

/**
 * One side of the replay.
 * @typedef {{label: string, trial: Trial, capture: string, playback: Playback}} Side
 */

/** @typedef {Record<string, string | number>} Attributes */
/** @typedef {(group: number, series: number, scenario: string, repeat?: number) => HTMLElement | string} PlayButton */
