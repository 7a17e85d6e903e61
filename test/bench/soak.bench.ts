// What the built daemon holds through a million edges, 10,000 connections and 1,000 reloads.
// Arguments go to the daemon's Node.js: --no-opt leaves optimised code out of the heap.
import { startSoak } from '../system/footprint/soak.js';

const TENTH = { edges: 100_000, connections: 1000, reloads: 100 };

const soak = await startSoak(process.argv.slice(2));
async function report(label) {
  const { heapBytes, rssBytes, descriptors, threads, tasks } = await soak.holdings();
  const memory = `heap ${(heapBytes / 1e6).toFixed(2)} MB, resident ${(rssBytes / 1e6).toFixed(0)} MB`;
  console.log(`${label}: ${memory}, ${descriptors} descriptors, ${threads} threads, ${tasks} tasks`);
}
await soak.wear(TENTH);
await report('warmed up');
for (let tenths = 1; tenths <= 10; tenths++) {
  await soak.wear(TENTH);
  await report(`${tenths * 10}%`.padStart(9));
}
console.log('target: flat');
await soak.stop();
