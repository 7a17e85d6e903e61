import { rig } from '../support/rig.js';
import { act, COLORS, SimonBot, simonConfig } from '../support/simon-bot.js';

/** Gives a function that sets up a game with a bot, and closes each after its test. Call it inside `describe`. */
export function tables() {
  const open = [];
  afterEach(() => Promise.all(open.splice(0).map((game) => game.close())));
  return async (options = {}) => {
    const game = await rig(simonConfig(options), { seed: () => 7, stateDir: options.stateDir });
    open.push(game);
    const { simulator, scheduler } = game;
    const { simon } = game.host;
    const writes = [];
    simulator.onWrite((name, value) => writes.push({ name, value, timeMs: scheduler.now() }));
    return {
      ...game,
      simon,
      writes,
      bot: new SimonBot(simulator),
      act: (body) => act(game, body),
      state: () => simon.status().state,
      lit: () => COLORS.filter((color) => simulator.value(color) > 0),
      drive: (color, level, timeMs = undefined) => simulator.drive(`${color}_button`, level, timeMs),
    };
  };
}

/** A pad that is none of these. */
export const otherThan = (...colors) => COLORS.find((color) => !colors.includes(color));
