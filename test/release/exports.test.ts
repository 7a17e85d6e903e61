import assert from 'node:assert/strict';
import { simulate } from 'pinlane/scripts';
import { assertNoneGone, readJson } from './released.js';

const ENTRIES = readJson('exports.json');

describe('the exports of 0.1.0', () => {
  for (const [entry, { values }] of Object.entries(ENTRIES)) {
    it(`are in the built ${entry}`, async () => assertNoneGone(Object.keys(await import(entry)), values, entry));
  }

  it('are handed to a script', async () => {
    let given;
    const board = await simulate({
      config: '',
      *script(argument) {
        given = argument;
      },
    });
    await board.advance(1);
    await board.close();
    const promised = ENTRIES['pinlane/scripts'].members.ScriptArgument.split(' ');
    const gone = promised.filter((member) => given[member.slice(1)] === undefined);
    assert.deepEqual(gone, []);
  });

  it('keep their types and members', async () => {
    // Loading the compiler takes a second, which a run of other tests need not pay.
    const { openDeclarations, sourceOf } = await import('./declarations.js');
    const { exportsOf, membersAt } = openDeclarations(Object.keys(ENTRIES).map(sourceOf));
    for (const [entry, { values, types, members }] of Object.entries(ENTRIES)) {
      const exported = exportsOf(sourceOf(entry));
      assertNoneGone([...exported.keys()], [...types, ...values.map((name) => `typeof ${name}`)], entry);
      for (const [route, promised] of Object.entries(members)) {
        const [start, ...steps] = route.split(/(?<!^typeof) /);
        assertNoneGone(membersAt(exported.get(start), steps), promised.split(' '), `${entry}, ${route}`);
      }
    }
  }).timeout(120_000);
});
