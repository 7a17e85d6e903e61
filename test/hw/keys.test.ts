import assert from 'node:assert/strict';
import { KeyDecoder } from '../../hw/keys.js';

function decode(...chunks) {
  const decoder = new KeyDecoder();
  return chunks.flatMap((chunk) => decoder.push(Buffer.from(chunk)));
}

describe('KeyDecoder', () => {
  it('gives characters as they are and control keys by name', () => {
    assert.deepEqual(decode('gQ 😀\r\t\x7f\x03'), ['g', 'Q', ' ', '😀', 'enter', 'tab', 'backspace', 'ctrl-c']);
  });

  it('names the cursor keys in both modes of a terminal', () => {
    assert.deepEqual(decode('\x1b[A\x1bOB\x1b[1;5C'), ['up', 'down', 'right']);
  });

  it('lets no byte of an unknown key pass for a letter', () => {
    assert.deepEqual(decode('\x1b[15~\x1bOP\x1b[[A\0a'), ['a']);
  });

  it('joins a character or a sequence that arrives in pieces', () => {
    assert.deepEqual(decode([0xc3], [0xa9], '\x1b[', '1;', '2D'), ['é', 'left']);
  });

  it('takes a lone escape for the key', () => {
    assert.deepEqual(decode('\x1b'), ['escape']);
  });

  it('takes an escape before another key for a key too, and not for Alt', () => {
    assert.deepEqual(decode('\x1bq\x1b\x1b[A\x1b\x03'), ['escape', 'q', 'escape', 'up', 'escape', 'ctrl-c']);
  });

  it('gives up on a sequence that never ends', () => {
    assert.deepEqual(decode(`\x1b[${'1'.repeat(100)}`, 'q'), ['q']);
  });
});
