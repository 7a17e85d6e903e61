import { EdgeFeed } from '../../src/devices/feed/edge-feed.js';
import { Logs } from '../../src/log/logs.js';
import { Scheduler } from '../../src/sched/core/scheduler.js';

export const pinSource = (pin, backend, settings = {}) => ({
  type: 'pin',
  pin,
  backend,
  activeLow: false,
  force: false,
  ...settings,
});

/** A running scheduler with an edge feed, as the daemon has them. */
export function startFeed() {
  const scheduler = new Scheduler();
  const logs = new Logs();
  const feed = new EdgeFeed(scheduler, logs.logger('feed'));
  const records = [];
  const running = scheduler.runForever();
  return {
    scheduler,
    logs,
    feed,
    /** Collects what a driver's feed delivers. */
    record(driver) {
      const seen = {
        edges: [],
        faults: [],
        levels: () => seen.edges.map(({ level }) => level),
        lost: () => seen.edges.reduce((sum, { lost }) => sum + lost, 0),
        total: () => seen.edges.length + seen.lost(),
        ...feed.attach(driver.feed, { edge: (edge) => seen.edges.push(edge), fault: (e) => seen.faults.push(e) }),
      };
      records.push(seen);
      return seen;
    },
    detachAll: () => Promise.all(records.splice(0).map((seen) => seen.detach())),
    async stop() {
      await feed.close();
      scheduler.stop();
      await running;
    },
  };
}

/**
 * Wraps hardware so that `close` also closes every driver that a test has left open. Its `openOutput` takes a level to
 * write at once, or `keep`.
 */
export function tidy(hardware) {
  const drivers = [];
  const keeping =
    (method) =>
    async (...args) => {
      const driver = await hardware[method](...args);
      drivers.push(driver);
      return driver;
    };
  return {
    openInput: keeping('openInput'),
    async openOutput(name, source, level) {
      const driver = await keeping('openOutput')(name, source);
      try {
        if (level !== undefined) driver.write(level === 'keep' ? driver.read() : level);
        return driver;
      } catch (error) {
        driver.close();
        throw error;
      }
    },
    openTone: keeping('openTone'),
    releaseLeftovers: () => hardware.releaseLeftovers(),
    async close() {
      for (const driver of drivers.splice(0)) driver.close();
      await hardware.close();
    },
  };
}
