export type { AutoSignal, AutoSignalOptions } from './sched/auto-signal.js';
export { VirtualClock, type Clock } from './sched/clock.js';
export { currentScheduler, currentTask, tryCurrentTask } from './sched/current.js';
export { Emitter, type NamedEvent } from './sched/emitter.js';
export { KilledError } from './sched/join.js';
export type { Operation } from './sched/operation.js';
export type { Poller } from './sched/poller.js';
export { PRIORITIES, type Policy, type Priority } from './sched/priority.js';
export { awaitPromise } from './sched/promise.js';
export { all, race } from './sched/race.js';
export { Scheduler, type SchedulerOptions } from './sched/scheduler.js';
export { Signal, type Connection, type HookOptions, type SignalOptions } from './sched/signal.js';
export { sleep, yieldNow } from './sched/sleep.js';
export { defer, reportProgress, spawn } from './sched/spawn.js';
export { PENDING, suspend, type WaitSource } from './sched/suspend.js';
export type { SpawnOptions, Task, TaskStatus } from './sched/task.js';
export type { Timer } from './sched/timers.js';
export type { Watcher } from './sched/watchers.js';
export { TIMEOUT, within } from './sched/within.js';

export { ClosedError, Pipe, type PipeOptions } from './sync/pipe.js';

export type { LogEntry, LogLevel, LogSink } from './log/entry.js';
export type { Logger } from './log/logger.js';
export { Logs, type LogsOptions } from './log/logs.js';
export { consoleSink, journaldSink } from './log/sinks.js';
