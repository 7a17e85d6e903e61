import assert from 'node:assert/strict';
import { closest, didYouMean } from '../../src/text/suggest.js';

describe('suggestions', () => {
  const words = ['get', 'set', 'toggle', 'active_low', 'debounce', 'pin'];

  it('finds the word behind a slip, a swap, another case or a word cut short', () => {
    const slips = { togle: 'toggle', pni: 'pin', activeLow: 'active_low', PIN: 'pin', deb: 'debounce', pins: 'pin' };
    for (const [typed, meant] of Object.entries(slips)) assert.equal(closest(typed, words), meant);
  });

  it('prefers a near miss to a shared start', () => {
    assert.equal(closest('gren', ['grenade_launcher', 'green']), 'green');
  });

  it('says nothing when nothing is near', () => {
    for (const typed of ['', 'x', 'banana', 'get'.repeat(1000)]) assert.equal(didYouMean(typed, words), '');
  });

  it('gives a sentence to append', () => {
    assert.equal(didYouMean('togle', new Set(words)), ' Did you mean "toggle"?');
  });
});
