import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

/** The checkout; tests run from its build/ folder. */
export const ROOT = fileURLToPath(new URL('../../..', import.meta.url));
export const BIN = path.join(ROOT, 'dist/pinlane.js');

let parent;

/** A new empty folder, removed when the test run ends. */
export function scratchFolder() {
  if (!parent) {
    parent = mkdtempSync(path.join(tmpdir(), 'pinlane-'));
    process.on('exit', () => rmSync(parent, { recursive: true, force: true }));
  }
  return mkdtempSync(path.join(parent, 't'));
}
