// Simon on an installed service, as its owner meets it.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { CONFIG, property, run, soon, STATE } from '../../kernel/support/service.js';
import { SimonPlayer } from '../../kernel/support/simon-player.js';
import { wire } from '../../kernel/support/wires.js';
import { ROOT } from '../../support/paths.js';

/** The `current` or `previous` release, packed and prepared by its manual's recipe for a board without a network. */
export const packed = (release) => path.join(ROOT, 'packed', release, 'package');
export const installerOf = (release) => path.join(packed(release), 'deploy/install.sh');

/** P8_11, 12, 15 and 16, with P8_7 to P8_10. gpiochip0 is bank 1. */
export const beaglebonePads = () =>
  [
    [13, 2],
    [12, 3],
    [15, 5],
    [14, 4],
  ].map(([led, button]) => ({ led: wire(0, led), button: wire(1, button) }));

/** systemd calls the service active a little before its pins are in use. */
export async function untilReady() {
  const log = async () => run('journalctl', '--boot', `_PID=${await property('MainPID')}`);
  await soon(async () => /ready: /.test(await log()), 'the daemon to be ready');
}

/** Gives what the installer printed. */
export async function install(release, ...flags) {
  const output = await run(installerOf(release), ...flags);
  await untilReady();
  return output;
}

export function editConfig(from, to) {
  const text = readFileSync(CONFIG, 'utf8');
  assert.ok(text.includes(from), `the config has no "${from}"`);
  writeFileSync(CONFIG, text.replace(from, to));
}

/** On a loaded host the guest can stand still for longer than the 3 s that a press may take at the normal pace. */
export const slowSimonDown = () => editConfig('[simon]\n', '[simon]\npace = "leisurely"\n');

/** Plays a game to `score` on a ready config's wires, and waits until that is saved. */
export async function play(pads, score) {
  // Emulation would stretch a bounce beyond the default debounce.
  const player = new SimonPlayer(pads, { activeLow: true, bounces: false });
  try {
    await player.start();
    await player.playRounds(score);
    await player.lose();
  } finally {
    player.close();
  }
  await soon(() => existsSync(`${STATE}/scores.json`), 'the score to be saved');
}

/** What a real telnet client shows for one command. */
export async function telnet(line, password) {
  const client = spawn('busybox', ['telnet', '127.0.0.1', '2000']);
  let screen = '';
  client.stdout.on('data', (text) => (screen += text));
  async function answer(prompt, text) {
    await soon(() => prompt.test(screen), `${prompt} from telnet`);
    screen = '';
    client.stdin.write(`${text}\n`);
  }
  try {
    if (password) await answer(/password/i, password);
    await answer(/pinlane> /, `${line}\nquit`);
    await soon(() => client.stdout.readableEnded, 'telnet to end');
    return screen;
  } finally {
    client.kill();
  }
}
