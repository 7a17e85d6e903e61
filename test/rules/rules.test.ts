import assert from 'node:assert/strict';
import sinon from 'sinon';
import { checkRules } from '../../src/rules/check-rules.js';
import { MAX_QUEUED } from '../../src/rules/rule.js';
import { Rules } from '../../src/rules/rules.js';
import { parseConfig } from '../../src/config/parse.js';
import { rig } from '../support/rig.js';

const DEVICES = '[buttons.bell]\n[inputs.door]\n[leds.a]\n[leds.b]\n[outputs.relay]\n';

function rule(trigger, commands, more = '') {
  const start = trigger.includes('=') ? trigger : `when = "${trigger}"`;
  return `[[rules]]\n${start}\ndo = ${JSON.stringify(commands)}\n${more}\n`;
}

describe('rules', () => {
  let board;
  let changes;

  async function start(rules) {
    board = await rig(DEVICES + rules, { parts: (host) => [new Rules(host)] });
    changes = [];
    board.devices.events.connect(({ timeMs, name, value }) => {
      if (name !== 'bell' && name !== 'door') changes.push(`${timeMs} ${name} ${value}`);
    });
  }

  async function pressAt(...timesMs) {
    for (const timeMs of timesMs) {
      await board.advance(timeMs - board.scheduler.now());
      board.start('press bell 10ms');
    }
    await board.advance(10_000);
  }

  afterEach(async () => {
    sinon.restore();
    await board.close();
  });

  it('run their commands in order, each after the last has ended, with the origin rule', async () => {
    await start(rule('bell.press', ['set a on', 'pulse relay 500ms', 'sleep 1s', 'set a off']));
    const origins = [];
    board.host.commands.started.connect(({ caller }) => origins.push(caller.origin));
    await pressAt(0);
    assert.deepEqual(changes, ['0 a 1', '0 relay 1', '500 relay 0', '1500 a 0']);
    assert.deepEqual(origins.slice(1), ['rule', 'rule', 'rule', 'rule']);
  });

  it('switch an output in the step that reads the edge', async () => {
    await start(rule('door.change', ['toggle relay']));
    board.simulator.drive('door', 1);
    board.scheduler.step();
    assert.equal(board.simulator.value('relay'), 1);
  });

  it('judge the condition when they fire, so that two rules mirror a burst of edges', async () => {
    await start(
      rule('door.change', ['set relay on'], 'if = "door is on"') +
        rule('door.change', ['set relay off'], 'if = "door is off"'),
    );
    for (let edge = 1; edge <= 101; edge++) board.simulator.drive('door', edge % 2);
    await board.advance(0);
    assert.equal(changes.length, 101);
    assert.equal(board.simulator.value('relay'), 1);
  });

  it('make a button look for double clicks', async () => {
    await start(rule('bell.double_click', ['toggle a']) + rule('bell.click', ['toggle b']));
    await pressAt(0, 100);
    assert.deepEqual(changes, ['110 a 1']);
  });

  for (const [overlap, expected] of Object.entries({
    queue: ['0 a 1', '1000 a 0', '1000 a 1', '2000 a 0', '2000 a 1', '3000 a 0'],
    restart: ['0 a 1', '1600 a 0'],
    skip: ['0 a 1', '1000 a 0'],
  })) {
    it(`with overlap = "${overlap}" do that when they fire while running`, async () => {
      await start(rule('bell.press', ['set a on', 'sleep 1s', 'set a off'], `overlap = "${overlap}"`));
      await pressAt(0, 300, 600);
      assert.deepEqual(changes, expected);
    });
  }

  it('drop firings beyond the queue, and say so once', async () => {
    await start(rule('door.change', ['sleep 1s', 'toggle a']));
    for (let edge = 1; edge <= MAX_QUEUED + 50; edge++) await board.run(`set door ${edge % 2 ? 'on' : 'off'}`);
    await board.advance(2000 * MAX_QUEUED);
    assert.equal(changes.length, MAX_QUEUED + 1);
    assert.equal(board.logged().filter((line) => /firings are waiting/.test(line)).length, 1);
  });

  it('go on with the next firing when a run is killed', async () => {
    await start(rule('bell.press', ['pulse relay 1h'], 'name = "long"'));
    await pressAt(0, 100);
    await board.run(`kill ${board.scheduler.tasks().find(({ name }) => name === 'rule long').id}`);
    assert.deepEqual(changes, ['0 relay 1', '10100 relay 0', '10100 relay 1']);
  });

  it('log a command that fails, and still run the rest', async () => {
    await start(rule('bell.press', ['set relay on', 'reload', 'set relay off']));
    await pressAt(0);
    assert.deepEqual(changes, ['0 relay 1', '0 relay 0']);
    assert.match(board.logged().join('\n'), /rule1 \(line 6\): "reload" failed: There is no config file/);
  });

  it('fire at an interval without drift', async () => {
    await start(rule('every = "1s"', ['pulse relay 300ms']));
    await board.advance(2500);
    assert.deepEqual(changes, ['1000 relay 1', '1300 relay 0', '2000 relay 1', '2300 relay 0']);
  });

  it('fire at the times of a cron expression, until a reload removes them', async () => {
    sinon.stub(Date, 'now').returns(new Date(2030, 0, 15, 6, 0).getTime());
    await start(rule('cron = "0 7 * * *"', ['toggle relay']));
    await board.advance(2 * 3_600_000);
    await board.apply(`${DEVICES}# It moves down a line.\n${rule('cron = "0 7 * * *"', ['toggle relay'])}`);
    await board.advance(24 * 3_600_000);
    await board.apply(DEVICES);
    await board.advance(48 * 3_600_000);
    assert.deepEqual(changes, ['3600000 relay 1', '90000000 relay 0']);
  });

  it("fire on another board's event, and on no other", async () => {
    await start(`${rule('porch/bell.press', ['toggle a'])}[mqtt]\nurl = "mqtt://127.0.0.1:1"`);
    for (const [from, event] of [
      ['shed', 'press'],
      ['porch', 'hold'],
      ['porch', 'press'],
    ]) {
      board.host.remoteEvents.fire({ board: from, name: 'bell', event, value: 1 });
    }
    await pressAt(0);
    assert.deepEqual(changes, ['0 a 1']);
  });

  describe('that set each other off', () => {
    for (const [what, rules] of Object.entries({
      directly: rule('a.change', ['toggle a']),
      'twice in each run': rule('a.change', ['toggle a', 'toggle a']),
      'in a ring': rule('a.change', ['toggle b']) + rule('b.change', ['toggle a']),
      'after a wait of no time': rule('a.change', ['sleep 0', 'toggle a']),
      'after a wait of a millisecond': rule('a.change', ['sleep 1ms', 'toggle a']),
    })) {
      it(`${what} are stopped and named, and work again at the next event`, async () => {
        await start(rules);
        for (const round of [1, 2]) {
          await board.run('toggle a');
          await board.advance(60_000);
          assert.ok(changes.length > 100 * round && changes.length < 210 * round, `${changes.length} changes`);
          assert.deepEqual(board.scheduler.tasks(), []);
        }
        assert.match(board.logged().join('\n'), /rule\d \(line \d+\): .* the loop was broken/);
      });
    }

    it('at a pace of their own go on', async () => {
      await start(rule('a.change', ['sleep 20ms', 'toggle a']));
      await board.run('toggle a');
      await board.advance(20_000);
      assert.equal(changes.length, 1001);
    });

    it('in a chain follow a busy input to its last edge', async () => {
      await start(rule('door.change', ['toggle a']) + rule('a.change', ['toggle b']));
      for (let edge = 1; edge <= 500; edge++) board.simulator.drive('door', edge % 2);
      await board.advance(0);
      assert.equal(changes.length, 1000);
    });
  });

  describe('across a reload', () => {
    it('keep their run, queue and phase if unchanged, even when renumbered', async () => {
      const kept = rule('every = "20s"', ['toggle b']) + rule('bell.press', ['pulse relay 15s']);
      await start(kept);
      await pressAt(0, 100);
      await board.apply(DEVICES + rule('door.change', ['toggle a']) + kept);
      await board.advance(25_000);
      assert.deepEqual(changes, ['0 relay 1', '15000 relay 0', '15000 relay 1', '20000 b 1', '30000 relay 0']);
    });

    it('finish their run if removed, so that no output is left on, and drop their queue', async () => {
      await start(rule('bell.press', ['set relay on', 'sleep 15s', 'set relay off']));
      await pressAt(0, 100);
      await board.apply(DEVICES);
      await pressAt(20_000, 40_000);
      assert.deepEqual(changes, ['0 relay 1', '15000 relay 0']);
    });

    it('follow a device that was replaced', async () => {
      const rules = rule('bell.press', ['toggle a']);
      await start(rules);
      await board.apply(DEVICES.replace('[buttons.bell]', '[buttons.bell]\npin = "gpiochip0:4"') + rules);
      await pressAt(0);
      assert.deepEqual(changes, ['0 a 1']);
    });

    it('stay as they were if a new one is wrong', async () => {
      await start(rule('bell.press', ['toggle a']));
      await assert.rejects(board.apply(DEVICES + rule('bell.press', ['togle b'])), /pinlane.toml:8: .*"toggle"/);
      await pressAt(0);
      assert.deepEqual(changes, ['0 a 1']);
    });
  });

  it('cost an event nothing unless they are about it', async () => {
    await start(rule('door.change', ['toggle a']).repeat(1000) + rule('bell.press', ['toggle b']));
    assert.equal(board.devices.get('bell').events.signal('press').count, 1);
    assert.equal(board.devices.events.count, 1, 'only the hook of this test');
    assert.deepEqual(board.scheduler.tasks(), []);
  });
});

describe('checking rules', () => {
  it('finds every bad command and cron expression, each with its line', async () => {
    const text = `${DEVICES}[[rules]]\ncron = "61 * * * *"\ndo = [\n"set relya on",\n"watch",\n"pulse relay",\n"toggle a",\n]`;
    const { problems } = await checkRules(parseConfig(text, 'x.toml'));
    assert.deepEqual(
      problems.map(({ line }) => line),
      [7, 9, 10, 11],
    );
    const patterns = [/61/, /Did you mean "relay"/, /never ends/, /Usage: pulse NAME TIME/];
    for (const [index, pattern] of patterns.entries()) assert.match(problems[index].message, pattern);
  });
});
