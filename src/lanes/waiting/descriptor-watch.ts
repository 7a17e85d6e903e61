// How a thread sleeps on descriptors.
//
// A lane blocks in poll() on its descriptors and on the one of its own event loop, which holds the eventfd that wakes
// the thread. So timers, sockets, wakeups, a forced end and process.exit() all interrupt the call. The main thread
// must not block, and has its event loop watch instead; koffi's handles for that do not survive the end of a lane.
import { closeSync } from 'node:fs';
import { dup, loadLibc, POLLIN, PollSet, setUp, type PollRequest } from '../../../hw/libc.js';

/** `isReady` tells of each request, by its place. */
type Wake = (isReady: (request: number) => boolean) => unknown;

interface Watch {
  readonly requests: readonly PollRequest[];
  readonly wake: Wake;
  readonly selfContained: boolean;
}

const watches = new Set<Watch>();
let turn: NodeJS.Immediate | undefined;
let changed = false;
let eventLoop: { readonly request: PollRequest; timeoutMs(): number } | undefined;

function findEventLoop(): NonNullable<typeof eventLoop> {
  const { koffi, library } = loadLibc();
  const found = [null];
  library.func('int napi_get_uv_event_loop(void *env, _Out_ void **loop)')(koffi.node.env, found);
  const [loop] = found;
  const updateTime = library.func('void uv_update_time(void *loop)');
  const timeout = library.func('int uv_backend_timeout(void *loop)');
  return {
    request: { fd: library.func('int uv_backend_fd(void *loop)')(loop) as number, events: POLLIN },
    timeoutMs() {
      updateTime(loop);
      return timeout(loop) as number;
    },
  };
}

function block(): void {
  const loop = eventLoop!;
  const owners = [...watches].flatMap((watch) => watch.requests.map(() => watch));
  const set = new PollSet([...[...watches].flatMap((watch) => watch.requests), loop.request]);
  // The event loop's timeout is 0 while it thinks an immediate is pending, and `unref` makes it count them again.
  const next = (turn = setImmediate(block).unref());
  let timeoutMs = loop.timeoutMs();
  const deadlineMs = timeoutMs < 0 ? Infinity : performance.now() + timeoutMs;
  changed = false;
  try {
    while (set.wait(timeoutMs) > 0) {
      let needsTurn = set.happened(owners.length) !== 0;
      for (let i = 0, woken; i < owners.length; i++) {
        const watch = owners[i]!;
        if (set.happened(i) === 0 || watch === woken || !watches.has(watch)) continue;
        woken = watch;
        const first = owners.indexOf(watch);
        const startedWork = watch.wake((request) => set.happened(first + request) !== 0) === true;
        if (startedWork || !watch.selfContained) needsTurn = true;
      }
      if (needsTurn || changed) return;
      if (timeoutMs >= 0 && (timeoutMs = Math.ceil(deadlineMs - performance.now())) <= 0) return;
    }
  } finally {
    if (turn === next) next.ref();
  }
}

export function isWatching(): boolean {
  return watches.size > 0;
}

/**
 * Calls `wake` whenever one of the descriptors is ready. A `selfContained` one starts no timer, promise or task, or
 * else returns true; so the lane can go straight back to sleep, without a turn of its event loop.
 */
export function watchInLane(requests: readonly PollRequest[], wake: Wake, selfContained = false): () => void {
  eventLoop ??= setUp.guard(findEventLoop);
  const watch = { requests, wake, selfContained };
  watches.add(watch);
  changed = true;
  turn ??= setImmediate(block);
  return () => {
    watches.delete(watch);
    changed = true;
    if (watches.size > 0) return;
    clearImmediate(turn);
    turn = undefined;
  };
}

export function watchInEventLoop(requests: readonly PollRequest[], wake: () => void): () => void {
  const stops: (() => void)[] = [];
  const stop = (): void => stops.reverse().forEach((each) => each());
  try {
    for (const { fd, events } of requests) {
      // The event loop takes each descriptor once, and may have this one already.
      const copy = dup(fd);
      stops.push(() => closeSync(copy));
      const options = { readable: events === POLLIN, writable: events !== POLLIN };
      const handle = loadLibc().koffi.node.poll(copy, options, () => wake());
      stops.push(() => handle.close());
    }
  } catch (error) {
    stop();
    throw error;
  }
  return stop;
}
