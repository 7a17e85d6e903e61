// The job that piscina runs in lanes.bench.ts.
export default (n) => n + 1;
