// The whole library in one object, for code that runs inside the daemon and cannot import the package.
export * from '../index.js';
export * from '../rpc/index.js';
