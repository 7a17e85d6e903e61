import { Rules } from '../../../src/rules/rules.js';
import { Bridge } from '../../../src/mqtt/bridge.js';
import { eventually } from '../../support/eventually.js';
import { scratchFolder } from '../../support/paths.js';
import { rig } from '../../support/rig.js';
import { smallBroker } from './small-broker.js';

export const DEVICES = `
[leds.lamp]
[leds.plain]
pin = 17
[outputs.relay]
[inputs.door]
[buttons.bell]
debounce = 0
`;

let serial = 0;

/** Gives each test of a suite a broker, and boards in virtual time. Their time passes only in `pass` and `waitOut`. */
export function useBroker(options = {}) {
  const boards = new Set();
  const world = { broker: undefined, board, toml };
  beforeEach(async () => (world.broker = await smallBroker(options)));
  afterEach(async () => {
    world.broker.close();
    for (const each of boards) await each.stop();
  });

  function toml({ name = 'porch', devices = DEVICES, mqtt = '' } = {}) {
    return `mode = "idle"\n${devices}\n[mqtt]\nurl = "${world.broker.url}"\nname = "${name}"\n${mqtt}\n`;
  }

  async function board({ stateDir = scratchFolder(), join = true, ...settings } = {}) {
    const core = await rig(toml(settings), { stateDir, parts: (host) => [new Bridge(host), new Rules(host)] });
    const joins = () => core.logged().filter((line) => line.startsWith('Online')).length;
    const self = {
      ...core,
      stateDir,
      joins,
      said: (pattern) => core.logged().some((line) => pattern.test(line)),
      /** Runs tasks and the network, but not the clock. */
      when: (condition) => eventually(() => core.advance(0).then(condition), String(condition), 20_000, 1),
      /** Runs the clock too, but only while the board has no connection, which a racing clock would find stalled. */
      waitOut: (condition) =>
        self.when(async () => {
          if (await condition()) return true;
          if (!self.connected()) await core.advance(250);
          return false;
        }),
      connected: () => core.host.parts[0].reconnector?.session?.connection.open ?? false,
      /** Resolves once the board and the broker have each dealt with all that the other has sent. */
      async settle() {
        for (let round = 0; round < 2; round++) {
          await core.host.parts[0].reconnector.session.connection.sync();
          await core.advance(0);
        }
      },
      /** Lets `ms` pass, with the broker keeping up. */
      async pass(ms) {
        for (let leftMs = ms; leftMs > 0; leftMs -= 1000) {
          await core.advance(Math.min(leftMs, 1000));
          await self.settle();
        }
      },
      async online(times = 1) {
        await self.waitOut(() => joins() >= times);
        await self.settle();
      },
      reload: (changed) => core.apply(toml({ ...settings, ...changed })),
      /** Sends a command as `fleet` does, and gives the answer. */
      async ask(command) {
        const id = `q${serial++}`;
        const answer = () => world.broker.payloads('pinlane/porch/reply').find((reply) => reply.includes(`"${id}"`));
        world.broker.publish('pinlane/porch/command', JSON.stringify({ id, command }));
        return JSON.parse(await self.when(answer));
      },
      stop: () => boards.delete(self) && core.close(),
    };
    boards.add(self);
    if (join) await self.online();
    return self;
  }

  return world;
}
