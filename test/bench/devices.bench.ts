// What an event costs among 10 and among 1,000 simulated devices.
import { simulate } from 'pinlane/scripts';

const EDGES_A_ROUND = 10_000;
const ROUNDS = 21;

/** Half are inputs, and each switches an output of its own. The edges go round `busy` of the inputs. */
async function board(devices, busy) {
  const pair = (_, i) => `[inputs.i${i}]\n[outputs.o${i}]\n`;
  const config = Array.from({ length: devices / 2 }, pair).join('');
  let switched = 0;
  function* script({ devices: all, sleep }) {
    for (let i = 0; i < devices / 2; i++) {
      const output = all.output(`o${i}`);
      all.input(`i${i}`).events.connect('change', ({ value }) => (switched++, output.set(value)));
    }
    yield* sleep(Infinity);
  }
  const simulation = await simulate({ config, script });
  const names = Array.from({ length: busy }, (_, i) => `i${i}`);
  return async function microsecondsAnEdge() {
    const began = performance.now();
    switched = 0;
    for (let i = 0; i < EDGES_A_ROUND; i++) {
      await simulation.drive(names[i % names.length], Math.floor(i / names.length) % 2 === 0);
    }
    if (switched !== EDGES_A_ROUND) throw new Error(`Only ${switched} edges arrived.`);
    return (1000 * (performance.now() - began)) / EDGES_A_ROUND;
  };
}

const subjects = [
  { label: '10 devices', time: await board(10, 5), samples: [] },
  { label: '1,000 devices, edges on 5 inputs', time: await board(1000, 5), samples: [] },
  { label: '1,000 devices, edges on all 500 inputs', time: await board(1000, 500), samples: [] },
];
for (let round = 0; round < ROUNDS; round++) for (const { time, samples } of subjects) samples.push(await time());

const median = ({ samples }) => samples.sort((a, b) => a - b)[ROUNDS >> 1];
for (const subject of subjects) {
  const ratio = median(subject) / median(subjects[0]);
  console.log(`edge to output, ${subject.label}: ${median(subject).toFixed(1)} µs, ${ratio.toFixed(2)} times`);
}
console.log('target: no more than among 10');
