// The roster is shared memory with one seat for each thread of the process. Any thread can read it at any time.
import { existsSync, readlinkSync } from 'node:fs';
import { LimitError } from '../errors.js';

export type LaneStatus = 'pending' | 'running' | 'waiting' | 'paused' | 'done' | 'error' | 'cancelled' | 'killed';

export interface LaneInfo {
  readonly id: number;
  readonly name: string;
  readonly status: LaneStatus;
  /** The id of the lane that started it; 0 for the main thread. */
  readonly parent: number;
  /** The kernel's id for the thread, as `top -H` shows it; 0 until it runs. */
  readonly threadId: number;
  readonly ageMs: number;
}

export const SEATS = 128;
export const MAIN_ID = -1;
export const MAX_NAME_BYTES = 64;
const SEAT_WORDS = 32;

/** Words of the whole process. */
export const Shared = {
  lastLaneId: 0,
  departures: 1,
  lastParcelId: 2,
  noticesBegun: 3,
  noticesDone: 4,
  lastRegionId: 5,
} as const;

/** Words of a seat. */
export const Seat = {
  parent: 0,
  id: 1,
  threadId: 2,
  activity: 3,
  bell: 4,
  orders: 5,
  shield: 6,
  unreadReports: 7,
  startedMs: 8,
  name: 16,
} as const;

export const Activity = { pending: 0, running: 1, waiting: 2, paused: 3 } as const;
export const Order = { cancel: 1, pause: 2 } as const;
const ACTIVITIES = Object.keys(Activity) as LaneStatus[];

/** Where the words of a seat start. */
export function seatAt(index: number): number {
  return (index + 1) * SEAT_WORDS;
}

/** This thread, and the roster as it sees it. Ids are never used again; seats are. */
export const me = {
  id: MAIN_ID,
  index: 0,
  seat: seatAt(0),
  roster: new Int32Array(new SharedArrayBuffer(seatAt(SEATS) * 4)),
};

/** In a lane, before anything else: swaps the private roster for the process's. */
export function takeSeat(shared: typeof me.roster, index: number): void {
  me.roster = shared;
  me.index = index;
  me.seat = seatAt(index);
  me.id = Atomics.load(me.roster, me.seat + Seat.id);
  Atomics.store(me.roster, me.seat + Seat.threadId, kernelThreadId());
}

function kernelThreadId(): number {
  try {
    return Number(readlinkSync('/proc/thread-self').split('/').pop());
  } catch {
    return 0;
  }
}

/** A monotonic clock that reads the same in every thread. */
export function sharedNowMs(): number {
  const [seconds, nanoseconds] = process.hrtime();
  return seconds * 1e3 + nanoseconds / 1e6;
}

function nameBytes(seat: number): Buffer {
  return Buffer.from(me.roster.buffer, (seat + Seat.name) * 4, MAX_NAME_BYTES);
}

function startTime(seat: number): Float64Array {
  return new Float64Array(me.roster.buffer, (seat + Seat.startedMs) * 4, 1);
}

/** Returns the index of a seat for a lane that this thread is about to start. */
export function reserveSeat(name: string): number {
  for (let index = 1; index < SEATS; index++) {
    const seat = seatAt(index);
    if (Atomics.compareExchange(me.roster, seat + Seat.parent, 0, me.id) !== 0) continue;
    me.roster.fill(0, seat + Seat.threadId, seat + SEAT_WORDS);
    nameBytes(seat).write(name);
    startTime(seat)[0] = sharedNowMs();
    Atomics.store(me.roster, seat + Seat.id, Atomics.add(me.roster, Shared.lastLaneId, 1) + 1);
    return index;
  }
  throw new LimitError(
    `Cannot start lane "${name}": ${SEATS - 1} lanes are running, which is the limit. Join some first, or use a Pool.`,
  );
}

/** The seats of the lanes that thread `id` started, and of those that they started. */
export function descendants(id: number): number[] {
  const seats: number[] = [];
  for (let index = 1; index < SEATS; index++) {
    const seat = seatAt(index);
    if (Atomics.load(me.roster, seat + Seat.parent) !== id) continue;
    const child = Atomics.load(me.roster, seat + Seat.id);
    seats.push(...(child === 0 ? [] : descendants(child)), seat);
  }
  return seats;
}

/** Once a lane's thread has ended. Node.js has ended its descendants by then. */
export function vacateSeat(seat: number): void {
  for (const each of [...descendants(Atomics.load(me.roster, seat + Seat.id)), seat]) {
    Atomics.store(me.roster, each + Seat.id, 0);
    Atomics.store(me.roster, each + Seat.parent, 0);
  }
  Atomics.add(me.roster, Shared.departures, 1);
}

function seatOf(id: number): number | undefined {
  for (let index = 1; index < SEATS; index++) {
    if (Atomics.load(me.roster, seatAt(index) + Seat.id) === id) return seatAt(index);
  }
  return undefined;
}

/** How many lanes this thread has started that have not ended. */
export const ownLanes = { count: 0 };

export function isAlone(): boolean {
  return me.id === MAIN_ID && ownLanes.count === 0;
}

export function isSeated(id: number): boolean {
  return id === MAIN_ID || seatOf(id) !== undefined;
}

/** Asks the kernel too, since the thread that would clear the seat may be the one that is asking. */
export function hasEnded(id: number): boolean {
  if (id === MAIN_ID) return false;
  const seat = seatOf(id);
  if (seat === undefined) return true;
  const threadId = Atomics.load(me.roster, seat + Seat.threadId);
  return threadId !== 0 && !existsSync(`/proc/self/task/${threadId}`);
}

export function activityAt(seat: number): LaneStatus {
  return ACTIVITIES[Atomics.load(me.roster, seat + Seat.activity)]!;
}

/** Every lane of the process that has not ended, whoever started it, oldest first. */
export function listLanes(): LaneInfo[] {
  const lanes: LaneInfo[] = [];
  for (const seat of descendants(MAIN_ID)) {
    const id = Atomics.load(me.roster, seat + Seat.id);
    const info = {
      id,
      name: nameBytes(seat).toString().split('\0')[0]!,
      status: activityAt(seat),
      parent: Math.max(0, Atomics.load(me.roster, seat + Seat.parent)),
      threadId: Atomics.load(me.roster, seat + Seat.threadId),
      ageMs: sharedNowMs() - startTime(seat)[0]!,
    };
    if (id !== 0 && id === Atomics.load(me.roster, seat + Seat.id)) lanes.push(info);
  }
  return lanes.sort((a, b) => a.id - b.id);
}
