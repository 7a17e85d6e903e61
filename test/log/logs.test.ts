import assert from 'node:assert/strict';
import { Logs } from '../../src/log/logs.js';
import { consoleSink, journaldSink } from '../../src/log/sinks.js';

describe('Logs', () => {
  const messages = (logs, count) => logs.recent(count).map(({ message }) => message);

  it('has a level for each module, which can change at run time', () => {
    const logs = new Logs();
    const [gpio, web] = [logs.logger('gpio'), logs.logger('web')];
    gpio.debug('hidden');
    logs.setLevel('debug', 'gpio');
    logs.setLevel('error');
    gpio.debug('a');
    web.warn('hidden');
    web.error('b');
    logs.resetLevel('gpio');
    gpio.info('hidden');
    assert.deepEqual([messages(logs), logs.modules(), gpio.enabled('warn')], [['a', 'b'], ['gpio', 'web'], false]);
    assert.throws(() => logs.setLevel('loud'), /no log level "loud"/);
  });

  it('keeps the latest entries, and cuts an endless one', () => {
    const logs = new Logs({ ringSize: 3 });
    for (const message of 'abcde') logs.logger('m').info(message);
    assert.deepEqual([messages(logs), messages(logs, 2), messages(logs, 0)], [['c', 'd', 'e'], ['d', 'e'], []]);
    logs.logger('m').info('x'.repeat(1e6));
    assert.equal(messages(logs, 1)[0].length, 4099);
  });

  it('writes one line an entry to the console and to journald, whatever the message holds', () => {
    const lines = [];
    const output = { write: (line) => lines.push(line) };
    const logs = new Logs({
      sinks: [consoleSink(output), journaldSink(output)],
      now: () => new Date(2026, 0, 1, 7, 5, 9, 42).getTime(),
    });
    logs.logger('shell').warn('a\n<0>b');
    assert.deepEqual(lines, ['07:05:09.042 warn  shell: a\\n<0>b\n', '<4>shell: a\\n<0>b\n']);
  });

  it('survives a sink that throws and a listener that logs', () => {
    const logs = new Logs();
    const remove = logs.addSink(() => {
      throw new Error('disk full');
    });
    logs.logger('m').info('a');
    remove();
    logs.written.connect(({ message }) => logs.logger('m').info(`saw ${message}`));
    logs.logger('m').info('b');
    assert.deepEqual(messages(logs), ['a', 'a sink failed: Error: disk full', 'b', 'saw b']);
  });
});
