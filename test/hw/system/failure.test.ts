import assert from 'node:assert/strict';
import sinon from 'sinon';
import { undoOnFailure } from '../../../hw/system/failure.js';

describe('undoOnFailure', () => {
  it('keeps what was set up', () => {
    const undo = sinon.spy();
    assert.equal(
      undoOnFailure(undo, () => 7),
      7,
    );
    assert.equal(undo.callCount, 0);
  });

  it('undoes a failed set-up, and throws its error even if undoing fails too', () => {
    const undo = sinon.stub().throws(new Error('close failed'));
    assert.throws(() => undoOnFailure(undo, sinon.stub().throws(new Error('read failed'))), /read failed/);
    assert.equal(undo.callCount, 1);
  });
});
