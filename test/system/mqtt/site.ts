import { startDaemon } from '../../support/daemon.js';
import { eventually } from '../../support/eventually.js';
import { startMosquitto } from './mosquitto.js';

export const DEVICES = '[leds.lamp]\n[outputs.relay]\n[buttons.bell]\n';

/** Starts brokers and real daemons for a suite, and ends them after each test. */
export function useSite() {
  const started = [];
  afterEach(() => Promise.all(started.splice(0).map((each) => each.stop('SIGKILL'))));

  return {
    async broker(options) {
      started.push(await startMosquitto(options));
      return started.at(-1);
    },
    async board(url, name, { devices = DEVICES, mqtt = '', join = true, config = undefined, ...options } = {}) {
      config ??= `${devices}\n[mqtt]\nurl = "${url}"\nname = "${name}"\n${mqtt}\n`;
      const daemon = await startDaemon({ config, ...options });
      started.push(daemon);
      const says = (pattern) =>
        eventually(() => pattern.test(daemon.output()), pattern, 60_000).catch((error) => {
          throw new Error(`${error.message} in:\n${daemon.output()}`);
        });
      if (join) await says(/Online at/);
      return { ...daemon, says, value: async (device) => (await daemon.ctl('get', device)).value };
    },
  };
}
