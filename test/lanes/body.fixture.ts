import { Linda } from '../../src/lanes/index.js';
import { sleep } from '../../src/sched/waits/sleep.js';

export default function* (self, linda) {
  yield* sleep(1);
  return [self.name, linda instanceof Linda];
}
