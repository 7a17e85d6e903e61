import type { Edge, PollFeed } from '../../../hw/driver.js';
import type { Scheduler } from '../../sched/index.js';
import type { Attachment, EdgeSink } from './edge-sink.js';

interface PolledInput {
  readonly feed: PollFeed;
  readonly sink: EdgeSink;
  /** What the feed last gave, delivered up to `next`. */
  edges: readonly Edge[];
  next: number;
  /** The feed may have more than `edges`. */
  woken: boolean;
  state: 'idle' | 'queued' | 'detached';
}

/** The inputs that share a polling interval, and so a wake-up. */
interface PollGroup {
  readonly inputs: Set<PolledInput>;
  stop(): void;
}

/** How many edges one input delivers before the next has its turn. */
const EDGES_PER_TURN = 64;
/** Without it, 0.3 ms / 0.1 ms would round down to tick 2. */
const ROUNDING_SLACK = 1e-6;

/** The drivers that the main thread reads. Only those that have been woken are visited, however many there are. */
export class PolledInputs {
  private readonly groups = new Map<number, PollGroup>();
  private queue: PolledInput[] = [];

  constructor(private readonly scheduler: Scheduler) {}

  get hasEdges(): boolean {
    return this.queue.length > 0;
  }

  attach(feed: PollFeed, sink: EdgeSink): Attachment {
    const input: PolledInput = { feed, sink, edges: [], next: 0, woken: false, state: 'idle' };
    const { everyMs } = feed;
    if (everyMs !== undefined) this.group(everyMs).inputs.add(input);
    feed.listen(() => this.wake(input));
    return {
      detach: () => {
        this.remove(input);
        return Promise.resolve();
      },
    };
  }

  /** Gives each queued input one turn. */
  deliver(): void {
    const { queue } = this;
    if (queue.length === 0) return;
    this.queue = [];
    for (const input of queue) {
      this.serve(input);
      if (input.state === 'queued') input.state = 'idle';
      if (input.woken || input.next < input.edges.length) this.enqueue(input);
    }
  }

  private serve(input: PolledInput): void {
    if (input.state === 'queued' && input.next === input.edges.length) {
      input.woken = false;
      try {
        const edges = input.feed.poll();
        if (!edges) return;
        input.edges = edges;
        input.next = 0;
      } catch (error) {
        this.remove(input);
        input.sink.fault(error as Error);
      }
    }
    const end = Math.min(input.edges.length, input.next + EDGES_PER_TURN);
    while (input.state === 'queued' && input.next < end) input.sink.edge(input.edges[input.next++]!);
  }

  private wake(input: PolledInput): void {
    input.woken = true;
    this.enqueue(input);
  }

  private enqueue(input: PolledInput): void {
    if (input.state !== 'idle') return;
    input.state = 'queued';
    if (this.queue.push(input) === 1) this.scheduler.wake();
  }

  private remove(input: PolledInput): void {
    input.state = 'detached';
    const { everyMs } = input.feed;
    const group = everyMs === undefined ? undefined : this.groups.get(everyMs);
    if (!group?.inputs.delete(input) || group.inputs.size > 0) return;
    group.stop();
    this.groups.delete(everyMs!);
  }

  private group(everyMs: number): PollGroup {
    const known = this.groups.get(everyMs);
    if (known) return known;
    const { scheduler } = this;
    const inputs = new Set<PolledInput>();
    // Taken before the signal starts its timer, so that no tick of that comes too early for us.
    const startMs = scheduler.now();
    let lastTick = -1;
    const poll = (): undefined => {
      // Every step calls this, those of other work too.
      const tick = Math.floor((scheduler.now() - startMs) / everyMs + ROUNDING_SLACK);
      if (tick === lastTick) return;
      lastTick = tick;
      for (const input of inputs) this.wake(input);
    };
    const signal = scheduler.addAutoSignal(poll, { every: everyMs });
    const group = { inputs, stop: () => signal.remove() };
    this.groups.set(everyMs, group);
    return group;
  }
}
