// The whole library in one object, for code that runs inside the daemon and cannot import the package.
export * from '../../index.js';
export * from '../../lanes/index.js';
export { connect, ErrorCode, RpcError, startChild } from '../../rpc/index.js';
