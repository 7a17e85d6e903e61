import assert from 'node:assert/strict';
import { chooseBackend } from '../../../hw/gpio/choose-backend.js';

function choose(
  source,
  { sysfs = true, onoff = true, cdev = true, onlyCdev = false, works = cdev, exported = false } = {},
  direction = 'out',
) {
  const facts = {
    hasSysfs: () => sysfs,
    hasOnoff: () => onoff,
    hasCdev: () => cdev,
    cdevWorks: () => works,
    exportedByOthers: () => exported,
    onlyCdevPermitted: () => onlyCdev,
  };
  return chooseBackend('gpiochip0:1', { backend: 'auto', ...source }, direction, facts);
}

describe('choosing a GPIO back end', () => {
  it('takes the character device for an input, unless it cannot work', () => {
    const found = [{}, { onoff: false }, { cdev: false }, { works: false }].map((facts) => choose({}, facts, 'in'));
    assert.deepEqual(found, ['cdev', 'cdev', 'sysfs', 'sysfs']);
    assert.equal(choose({ backend: 'sysfs' }, {}, 'in'), 'sysfs');
  });

  it('takes sysfs for a line that another has exported, even without onoff', () => {
    for (const direction of ['in', 'out'])
      assert.equal(choose({}, { exported: true, onoff: false }, direction), 'sysfs');
  });

  it('takes sysfs for an output where it can do what the line asks', () => {
    assert.deepEqual([choose({}), choose({ drive: 'push-pull' })], ['sysfs', 'sysfs']);
  });

  it('takes the character device for a pull or an open drain', () => {
    for (const source of [{ pull: 'up' }, { pull: 'none' }, { drive: 'open-drain' }])
      assert.equal(choose(source), 'cdev');
  });

  it('takes the character device when sysfs, onoff or the permission is missing', () => {
    for (const facts of [{ sysfs: false }, { onoff: false }, { onlyCdev: true }])
      assert.equal(choose({}, facts), 'cdev');
  });

  it('never swaps a back end that was asked for', () => {
    assert.equal(choose({ backend: 'cdev' }), 'cdev');
    assert.equal(choose({ backend: 'sysfs' }, { onlyCdev: true }), 'sysfs');
    assert.throws(() => choose({ backend: 'sysfs', pull: 'up' }), /sysfs cannot set pull = "up"\. Set backend/);
    assert.throws(() => choose({ backend: 'sysfs' }, { onoff: false }), /npm rebuild epoll/);
  });

  it('says why when neither will do', () => {
    assert.throws(
      () => choose({ pull: 'up' }, { cdev: false }),
      /needs the GPIO character device \(sysfs cannot set pull/,
    );
  });
});
