import assert from 'node:assert/strict';
import { checkRules } from '../../src/rules/check-rules.js';
import { parseConfig } from '../../src/config/parse.js';
import { yieldNow } from '../../src/sched/waits/sleep.js';
import { spawn } from '../../src/sched/tasks/spawn.js';
import { bench, BUTTONS, pump, rule } from './bench.js';

const START_STOP = BUTTONS + pump() + rule('start.press', ['set pump on']) + rule('stop.press', ['set pump off']);
const tap = (timeMs, name) => [
  [timeMs, name, 1],
  [timeMs + 30, name, 0],
];

describe('events that come during a stall', () => {
  it('end with the load off after start, start, stop', async () => {
    const board = await bench(START_STOP);
    await board.stall(500, ...tap(10, 'start'), ...tap(110, 'start'), ...tap(210, 'stop'));
    assert.deepEqual(board.edges, ['500 pump 1', '500 pump 0']);
  });

  it('end with the load off if start is held and stop is tapped', async () => {
    const board = await bench(START_STOP);
    await board.stall(500, [10, 'start', 1], ...tap(110, 'stop'));
    assert.deepEqual(board.edges, ['500 pump 1', '500 pump 0']);
  });

  it('end with the load on after stop, stop, start', async () => {
    const board = await bench(START_STOP);
    await board.stall(500, ...tap(10, 'stop'), ...tap(110, 'stop'), ...tap(210, 'start'));
    assert.deepEqual(board.edges, ['500 pump 1']);
  });

  it('show a condition the levels of their own time', async () => {
    const guarded = rule('start.press', ['set pump on'], 'if = "lid is on"');
    const board = await bench(`${BUTTONS}[inputs.lid]\n${pump()}${guarded}`);
    await board.stall(500, [5, 'lid', 1], [6, 'lid', 0], ...tap(10, 'start'), [100, 'lid', 1]);
    assert.deepEqual(board.edges, []);
  });

  it('wait for the tasks that an earlier one has set off', async () => {
    const board = await bench(BUTTONS + pump() + rule('stop.press', ['set pump off']));
    board.scheduler.spawn(function* () {
      yield* board.devices.get('start').events.wait('press');
      yield* spawn(() => board.devices.output('pump').pulse(60_000)).join();
    });
    await board.advance(0);
    await board.stall(500, [10, 'start', 1], [11, 'stop', 1]);
    assert.deepEqual(board.edges, ['500 pump 1', '500 pump 0']);
  });

  it('wait for the rules that an earlier one has set off, beside a task that never waits', async () => {
    const chain = rule('start.press', ['set a on']) + rule('a.change', ['set b on']) + rule('b.change', ['set c on']);
    const guarded = rule('stop.press', ['set pump on'], 'if = "c is on"');
    const board = await bench(`${BUTTONS}${pump()}[leds.a]\n[leds.b]\n[leds.c]\n${chain}${guarded}`);
    board.scheduler.spawn(() => yieldNow(40));
    await board.stall(500, [1, 'stop', 1], [12, 'stop', 0], [30, 'start', 1], [31, 'stop', 1]);
    assert.deepEqual(board.edges, ['500 a 1', '500 b 1', '500 c 1', '500 pump 1']);
  });

  for (const timed of [['pulse pump 100ms'], ['set pump on', 'sleep 100ms', 'set pump off']]) {
    it(`come before the end of "${timed.join(', ')}" if they were earlier`, async () => {
      const board = await bench(BUTTONS + pump() + rule('start.press', timed) + rule('stop.press', ['toggle pump']));
      await board.tap('start');
      await board.stall(500, ...tap(60, 'stop'));
      assert.deepEqual(board.edges, ['10 pump 1', '500 pump 0']);
    });
  }

  it('do not undo an "off" from the shell, which came after them', async () => {
    const board = await bench(START_STOP);
    board.start('set pump off');
    await board.stall(500, ...tap(10, 'stop'), ...tap(110, 'start'));
    assert.deepEqual(board.edges, []);
  });

  it('make up for 100 repeats of a hold at most', async () => {
    const board = await bench('[buttons.b]\nhold = "10ms"\nhold_repeat = "1ms"');
    let holds = 0;
    board.devices.get('b').events.connect('hold', () => holds++);
    await board.stall(60_000, [0, 'b', 1]);
    assert.equal(holds, 102);
  });
});

describe('events that come at once', () => {
  it('fire rules in their order, though one rule gets two of them', async () => {
    const rules = rule('far/stop.press', ['set pump off']) + rule('far/start.press', ['set pump on']);
    const board = await bench(`${pump()}${rules}[mqtt]\nurl = "mqtt://127.0.0.1:1"`);
    for (const name of ['start', 'start', 'stop']) board.host.remoteEvents.fire({ board: 'far', name, event: 'press' });
    await board.advance(10);
    assert.deepEqual(board.edges, ['0 pump 1', '0 pump 0']);
  });

  it('do so too when one task makes them all', async () => {
    const rules = rule('a.change', ['set pump on']) + rule('b.change', ['set pump off']);
    const board = await bench(`${pump()}[leds.a]\n[leds.b]\n${rules}`);
    for (const name of ['a', 'a', 'b']) board.devices.led(name).toggle();
    await board.advance(10);
    assert.equal(board.simulator.value('pump'), 0);
  });
});

describe('an "off"', () => {
  const withStop = (commands, more) =>
    BUTTONS + pump() + rule('start.press', commands, more) + rule('stop.press', ['set pump off']);

  it('ends a pulse and drops the runs that were queued before it, with a log line', async () => {
    const board = await bench(withStop(['pulse pump 4s']));
    for (const name of ['start', 'start']) await board.tap(name);
    assert.match((await board.run('ps')).text, /rule rule1 .* 1 queued/);
    await board.tap('stop');
    assert.deepEqual(board.scheduler.tasks(), []);
    await board.advance(20_000);
    assert.deepEqual(board.edges, ['10 pump 1', '110 pump 0']);
    assert.match(board.logged().join('\n'), /rule1 .* queued is dropped, as pump has been switched off/);
  });

  it('counts from when it is done, if its rule has waited first', async () => {
    const rules = rule('start.press', ['pulse pump 10s']) + rule('stop.press', ['sleep 3s', 'set pump off']);
    const board = await bench(BUTTONS + pump() + rules);
    for (const name of ['start', 'stop', 'start']) await board.tap(name);
    await board.advance(60_000);
    assert.deepEqual(board.edges, ['10 pump 1', '3060 pump 0']);
  });

  it('does not count against an input whose debounce ends after it', async () => {
    const rules =
      rule('demand.change', ['set pump on']) + rule('every = "1s"', ['set pump off'], 'if = "demand is off"');
    const board = await bench(`[inputs.demand]\ndebounce = "2.5s"\n${pump()}${rules}`);
    board.simulator.drive('demand', 1);
    await board.advance(10_000);
    assert.deepEqual(board.edges, ['2500 pump 1']);
  });

  it('outlasts a reload that rewires the output', async () => {
    const delayed = BUTTONS + rule('start.press', ['sleep 2s', 'set pump on']);
    const board = await bench(delayed + pump());
    await board.tap('start');
    await board.run('set pump off');
    await board.apply(delayed + pump('', 2));
    await board.advance(5000);
    assert.deepEqual(board.edges, []);
  });

  it('leaves alone a run that was queued after it', async () => {
    const board = await bench(withStop(['set pump on', 'sleep 1s', 'set pump off']));
    for (const name of ['start', 'start', 'stop', 'start']) await board.tap(name);
    await board.advance(20_000);
    assert.deepEqual(board.edges, ['10 pump 1', '110 pump 0', '1010 pump 1', '2010 pump 0']);
  });

  it("is not forgotten for a later one of the rule's own making", async () => {
    const closing = rule('a.change', ['set pump off']);
    const board = await bench(`${withStop(['set pump on', 'sleep 1s', 'toggle a', 'sleep 1s'])}${closing}[leds.a]`);
    for (const name of ['start', 'start', 'start', 'stop']) await board.tap(name);
    await board.advance(20_000);
    assert.deepEqual(board.edges, ['10 pump 1', '160 pump 0', '1010 a 1']);
  });

  it('keeps a run that is under way from switching on again, but not from its other commands', async () => {
    const board = await bench(`${withStop(['pulse pump 1s', 'sleep 1s', 'pulse pump 1s', 'set done on'])}[leds.done]`);
    for (const name of ['start', 'stop']) await board.tap(name);
    await board.advance(20_000);
    assert.deepEqual(board.edges, ['10 pump 1', '60 pump 0', '1060 done 1']);
  });

  it('does not count against the rule that caused it, through another', async () => {
    const rules = rule('start.press', ['sleep 1s', 'set a on', 'sleep 1s', 'set pump on']);
    const board = await bench(`${BUTTONS}${pump()}[leds.a]\n${rules}${rule('a.change', ['set pump off'])}`);
    await board.tap('start');
    await board.advance(5000);
    assert.equal(board.simulator.value('pump'), 1);
  });

  it("is not undone by a script's hook on an earlier event", async () => {
    const board = await bench(BUTTONS + pump());
    board.devices.get('start').events.connect('press', () => board.devices.output('pump').set(true));
    board.devices.get('stop').events.connect('press', () => board.start('get pump'));
    board.start('set pump off');
    await board.stall(500, ...tap(10, 'stop'), ...tap(110, 'start'));
    assert.deepEqual(board.edges, []);
  });
});

describe('a rule', () => {
  it('that restarts keeps its pulse going with no gap', async () => {
    const board = await bench(BUTTONS + pump() + rule('start.press', ['pulse pump 1s'], 'overlap = "restart"'));
    for (const name of ['start', 'start']) await board.tap(name);
    await board.advance(5000);
    assert.deepEqual(board.edges, ['10 pump 1', '1060 pump 0']);
  });

  it('that restarts lets go of an output that it does not begin with', async () => {
    const blinds = rule('start.press', ['pulse pump 2s', 'sleep 500ms', 'pulse down 2s'], 'overlap = "restart"');
    const board = await bench(`${BUTTONS}${pump()}[outputs.down]\n${blinds}`);
    await board.tap('start');
    await board.advance(2950);
    await board.tap('start');
    assert.deepEqual(board.edges.slice(2), ['2510 down 1', '3010 down 0', '3010 pump 1']);
  });

  it('goes on after a pulse that is just as long as max_on', async () => {
    const twice = rule('start.press', ['pulse pump 2s', 'sleep 1s', 'pulse pump 2s']);
    const board = await bench(BUTTONS + pump('max_on = "2s"') + twice);
    await board.tap('start');
    await board.advance(10_000);
    assert.deepEqual(board.edges, ['10 pump 1', '2010 pump 0', '3010 pump 1', '5010 pump 0']);
  });

  it('that is killed between its "on" and its "off" switches off', async () => {
    const board = await bench(BUTTONS + pump() + rule('start.press', ['set pump on', 'sleep 1h', 'set pump off']));
    await board.tap('start');
    await board.run(`kill ${board.scheduler.tasks()[0].id}`);
    assert.deepEqual(board.edges, ['10 pump 1', '50 pump 0']);
  });

  it('that was removed switches nothing on any more', async () => {
    const board = await bench(BUTTONS + pump() + rule('start.press', ['sleep 1s', 'set pump on']));
    await board.tap('start');
    await board.apply(BUTTONS + pump());
    await board.advance(5000);
    assert.deepEqual(board.edges, []);
  });

  it('that restarts its own pulse whenever it ends is stopped as a loop', async () => {
    const board = await bench(pump() + rule('pump.change', ['pulse pump 1ms'], 'if = "pump is off"'));
    await board.run('pulse pump 1ms');
    await board.advance(5000);
    assert.match(board.logged().join('\n'), /the loop was broken/);
    assert.equal(board.simulator.value('pump'), 0);
  });

  it('is warned of if it waits, switches an output and names no overlap', async () => {
    const warnings = async (commands, more) => {
      const config = parseConfig(`${BUTTONS}${pump()}[leds.a]\n${rule('start.press', commands, more)}`, 'x.toml');
      return (await checkRules(config)).warnings.map(({ message }) => message).join();
    };
    assert.match(await warnings(['pulse pump 1s']), /Add overlap = "skip"/);
    assert.match(await warnings(['set pump on', 'blink a 1s 3', 'set pump off']), /Add overlap/);
    assert.equal(await warnings(['pulse pump 1s'], 'overlap = "queue"'), '');
    assert.equal(await warnings(['set pump on for 1s']), '');
    assert.equal(await warnings(['pulse a 1s']), '');
  });
});

describe('a decision that waits for an edge on its way', () => {
  const RULES = rule('start.press', ['set pump on']) + rule('stop.press', ['set pump off']);

  it('keeps its place before later events', async () => {
    const board = await bench(BUTTONS + pump() + RULES);
    let isLate = true;
    board.devices.button('start').driver.hasEdgeAfter = () => isLate;
    await board.stall(500, [10, 'start', 1], [30, 'stop', 1], [60, 'stop', 0]);
    await board.advance(5);
    isLate = false;
    board.simulator.drive('start', 0, 70);
    await board.advance(100);
    assert.deepEqual(
      board.edges.map((edge) => edge.at(-1)),
      ['1', '0'],
    );
  });

  it('holds up a deadline for 50 ms at most, and other devices for half a second', async () => {
    const board = await bench(BUTTONS + pump() + rule('stop.press', ['set pump on']));
    board.devices.button('start').driver.hasEdgeAfter = () => true;
    await board.run('set pump on for 20ms');
    board.simulator.drive('start', 1);
    await board.advance(100);
    assert.equal(board.simulator.value('pump'), 0);
    await board.tap('stop');
    await board.advance(400);
    assert.equal(board.simulator.value('pump'), 1);
  });
});

describe('a chain of rules beside a task that never waits', () => {
  it('runs to its end before the next event', async () => {
    const chain =
      rule('start.press', ['set a on']) + rule('a.change', ['set b on']) + rule('b.change', ['set pump on']);
    const board = await bench(`${BUTTONS}${pump()}[leds.a]\n[leds.b]\n${chain}${rule('stop.press', ['set pump off'])}`);
    const { scheduler, simulator } = board;
    const step = () => Array.from({ length: 100 }, () => scheduler.step());
    const spinner = scheduler.spawn(function* () {
      for (;;) yield* yieldNow();
    });
    const tap = (name, timeMs) => [1, 0].forEach((level, i) => simulator.drive(name, level, timeMs + 20 * i));
    scheduler.clock.jumpTo(500);
    tap('stop', 10);
    step();
    tap('start', 100);
    tap('stop', 105);
    step();
    spinner.kill();
    assert.deepEqual(board.edges, ['500 a 1', '500 b 1', '500 pump 1', '500 pump 0']);
  });
});
