// Each figure is taken in a process of its own, so that no contestant inherits another's heap or compiled code.
// The contestants take turns, and the median counts.
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { fileURLToPath } from 'node:url';
import { Scheduler, Signal, sleep, yieldNow } from 'pinlane';

const SLEEP_MS = 50;

const median = (values) => [...values].sort((a, b) => a - b)[values.length >> 1];

function cpuMicroseconds() {
  const { user, system } = process.cpuUsage();
  return user + system;
}

function heapBytes() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

/** Switches a second, after a warm-up. */
async function switchRate(rounds, play) {
  await play(rounds / 10);
  const start = performance.now();
  await play(rounds);
  return { rate: (2 * rounds * 1000) / (performance.now() - start) };
}

/** Processor time from the first start to the last end, and the heap while all are asleep. */
async function sleepers(count, { start, finish }) {
  const before = heapBytes();
  let cpu = -cpuMicroseconds();
  start();
  cpu += cpuMicroseconds();
  const bytes = (heapBytes() - before) / count;
  cpu -= cpuMicroseconds();
  const woken = await finish();
  cpu += cpuMicroseconds();
  if (woken !== count) throw new Error(`only ${woken} of ${count} woke up`);
  return { bytes, microseconds: cpu / count };
}

const CASES = {
  switchTasks: () =>
    switchRate(5_000_000, async (rounds) => {
      const scheduler = new Scheduler();
      const ping = new Signal();
      const pong = new Signal();
      scheduler.spawn(function* () {
        for (let i = 0; i < rounds; i++) pong.fire(yield* ping.wait());
      });
      const player = scheduler.spawn(function* () {
        for (let i = 0; i < rounds; i++) {
          ping.fire(i);
          yield* pong.wait();
        }
      });
      await Promise.all([scheduler.run(), player.toPromise()]);
    }),

  switchPromises: () =>
    switchRate(5_000_000, async (rounds) => {
      let ping, pong;
      async function echo() {
        for (let i = 0; i < rounds; i++) {
          const value = await new Promise((resolve) => (ping = resolve));
          pong(value);
        }
      }
      async function player() {
        for (let i = 0; i < rounds; i++) {
          ping(i);
          await new Promise((resolve) => (pong = resolve));
        }
      }
      await Promise.all([echo(), player()]);
    }),

  async switchEffection() {
    const effection = await import('effection');
    return switchRate(100_000, (rounds) =>
      effection.run(function* () {
        const ping = effection.createQueue();
        const pong = effection.createQueue();
        yield* effection.spawn(function* () {
          for (let i = 0; i < rounds; i++) pong.add((yield* ping.next()).value);
        });
        for (let i = 0; i < rounds; i++) {
          ping.add(i);
          yield* pong.next();
        }
      }),
    );
  },

  sleepTasks(count) {
    const scheduler = new Scheduler();
    let woken = 0;
    function* sleeper() {
      yield* sleep(SLEEP_MS);
      woken++;
    }
    return sleepers(count, {
      start() {
        for (let i = 0; i < count; i++) scheduler.spawn(sleeper);
        scheduler.step();
      },
      finish: () => scheduler.run().then(() => woken),
    });
  },

  sleepAsync(count) {
    let woken = 0;
    let allWoken;
    async function sleeper() {
      await new Promise((resolve) => setTimeout(resolve, SLEEP_MS));
      if (++woken === count) allWoken(woken);
    }
    return sleepers(count, {
      start() {
        for (let i = 0; i < count; i++) sleeper();
      },
      finish: () => new Promise((resolve) => (allWoken = resolve)),
    });
  },

  async drift(ticks) {
    const scheduler = new Scheduler();
    const lateMs = [];
    const start = performance.now();
    const timer = scheduler.every(1, () => {
      if (lateMs.push(performance.now() - start - (lateMs.length + 1)) === ticks) timer.cancel();
    });
    let intervals = 0;
    let intervalLateMs;
    const interval = setInterval(() => (intervalLateMs = performance.now() - start - ++intervals), 1);
    await scheduler.run();
    clearInterval(interval);
    return { firstMs: median(lateMs.slice(0, 100)), lastMs: median(lateMs.slice(-100)), intervalLateMs };
  },

  async echoWhileSpinning(spinners) {
    const server = createServer((socket) => socket.pipe(socket)).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const client = connect({ port: server.address().port, host: '127.0.0.1', noDelay: true });
    const scheduler = new Scheduler();
    function* spinner() {
      for (;;) yield* yieldNow();
    }
    for (let i = 0; i < spinners; i++) scheduler.spawn(spinner);
    const running = scheduler.runForever();
    const tripsMs = [];
    while (tripsMs.length < 500) {
      const start = performance.now();
      client.write('x');
      await once(client, 'data');
      tripsMs.push(performance.now() - start);
    }
    scheduler.stop();
    await running;
    client.destroy();
    server.close();
    return { medianMs: median(tripsMs), p99Ms: tripsMs.sort((a, b) => a - b)[494] };
  },
};

function measure(name, size = 0) {
  const command = ['--expose-gc', fileURLToPath(import.meta.url), name, String(size)];
  return JSON.parse(execFileSync(process.execPath, command, { encoding: 'utf8' }));
}

/**
 * For each contestant, the median of each of its figures. `relative` has the median, over the rounds, of the first
 * contestant's figure divided by this one's, which holds even if the machine's speed changes between rounds.
 */
function compare(count, ...contestants) {
  const rounds = Array.from({ length: count }, () => contestants.map((contestant) => measure(...contestant)));
  const medians = (figure) =>
    Object.fromEntries(
      Object.keys(rounds[0][0]).map((key) => [key, median(rounds.map((round) => figure(round, key)))]),
    );
  return contestants.map((_, index) => ({
    ...medians((round, key) => round[index][key]),
    relative: medians((round, key) => round[0][key] / round[index][key]),
  }));
}

function print(label, figure, target, met) {
  const verdict = target ? `target: ${target}: ${met ? 'met' : 'MISSED'}` : '';
  console.log(`  ${label.padEnd(34)}${figure.padEnd(30)}${verdict}`.trimEnd());
}

function reportSwitching() {
  console.log('Two tasks waking each other');
  const [tasks, promises, effection] = compare(11, ['switchTasks'], ['switchPromises'], ['switchEffection']);
  const millions = ({ rate }) => `${(rate / 1e6).toFixed(2)} M/s`;
  const against = (label, other, least) => {
    const ratio = other.relative.rate;
    print(label, `${millions(other)}, pinlane ${ratio.toFixed(2)}x`, `${least}x`, ratio >= least);
  };
  print('pinlane', millions(tasks));
  against('bare promises', promises, 1.2);
  against('effection 4', effection, 15);
}

function reportSleeping() {
  console.log('Sleeping tasks, each');
  const [tasks, functions] = compare(9, ['sleepTasks', 1e5], ['sleepAsync', 1e5]);
  const [million] = compare(3, ['sleepTasks', 1e6]);
  const cost = ({ bytes, microseconds }) => `${bytes.toFixed(0)} bytes, ${microseconds.toFixed(2)} µs`;
  const { relative } = functions;
  const good = (tasks.bytes <= 700 || relative.bytes <= 1) && (tasks.microseconds <= 4 || relative.microseconds <= 1);
  print('100,000 tasks', cost(tasks), '700 bytes and 4 µs, or no worse than async', good);
  print('100,000 async functions', cost(functions));
  print(
    'tasks against async functions',
    `${relative.bytes.toFixed(2)}x bytes, ${relative.microseconds.toFixed(2)}x time`,
  );
  const growth = 10 * Math.max(million.microseconds / tasks.microseconds, million.bytes / tasks.bytes);
  print('1,000,000 tasks', cost(million), `15x the total of 100,000 (is ${growth.toFixed(1)}x)`, growth <= 15);
}

function reportTiming() {
  console.log('A 1 ms timer over 10,000 ticks: how late');
  const { firstMs, lastMs, intervalLateMs } = measure('drift', 10_000);
  print('first 100 ticks', `${firstMs.toFixed(2)} ms`);
  print('last 100 ticks', `${lastMs.toFixed(2)} ms`, 'under a tick more', lastMs - firstMs < 1);
  print('setInterval, by then', `${intervalLateMs.toFixed(0)} ms`);
  console.log('A TCP echo on loopback, which takes two turns of the event loop');
  for (const spinners of [0, 1000]) {
    const { medianMs, p99Ms } = measure('echoWhileSpinning', spinners);
    const figure = `median ${medianMs.toFixed(2)}, p99 ${p99Ms.toFixed(2)} ms`;
    print(`while ${spinners} tasks spin`, figure, spinners && 'a turn every 2 ms', medianMs <= 4);
  }
}

const SECTIONS = { switching: reportSwitching, sleeping: reportSleeping, timing: reportTiming };

const [name, size] = process.argv.slice(2);
if (name in CASES) console.log(JSON.stringify(await CASES[name](Number(size))));
else for (const report of name ? [SECTIONS[name]] : Object.values(SECTIONS)) report();
