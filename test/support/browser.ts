import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import path from 'node:path';
import { chromium } from 'playwright-core';

const PATIENCE_MS = 60_000;
/** Keeps Chromium off the network. */
const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

/** The Chromium named by $CHROMIUM, or the one on the PATH. */
export function launchChromium() {
  const onPath = process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, 'chromium'));
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  assert.ok(executablePath, 'These tests need Chromium: apt install chromium, or set CHROMIUM to its path.');
  return chromium.launch({ executablePath, args: FLAGS });
}

/** Opens `url` in a fresh profile. `problems` gathers script errors, policy violations and requests to elsewhere. */
export async function visit(browser, url, { before = undefined, ...options } = {}) {
  const context = await browser.newContext({ reducedMotion: 'reduce', locale: 'en-GB', ...options });
  context.setDefaultTimeout(PATIENCE_MS);
  const page = await context.newPage();
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (line) => /Content Security|Trusted/i.test(line.text()) && problems.push(line.text()));
  page.on('request', (request) => request.url().startsWith(url) || problems.push(request.url()));
  if (before) await page.addInitScript(before);
  await page.goto(url);
  return Object.assign(page, { problems });
}

/** A relay on a port of its own, which can be led to another port, or pulled so that neither end is told. */
export async function cable(port) {
  const sockets = new Set();
  let pulled = false;
  const server = createServer((near) => {
    if (pulled) return void near.destroy();
    const far = connect(port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.setNoDelay());
      from.on('data', (data) => pulled || to.write(data));
      from.on('error', () => {}).on('close', () => pulled || to.end());
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    pull: () => void (pulled = true),
    plugInto(newPort) {
      for (const socket of sockets) socket.destroy();
      port = newPort;
      pulled = false;
    },
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
