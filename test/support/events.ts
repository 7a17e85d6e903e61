/** Gathers a board's device events as `TIME NAME EVENT` lines; `change` events carry their value. */
export function recordEvents(board, wanted = () => true) {
  const lines = [];
  board.devices.events.connect((event) => {
    if (!wanted(event)) return;
    lines.push(`${event.timeMs} ${event.name} ${event.event}${event.event === 'change' ? ` ${event.value}` : ''}`);
  });
  return lines;
}

/** Gathers what reaches a simulated wire, as `TIME:VALUE`. */
export function recordWire(board, name) {
  const writes = [];
  board.simulator.onWrite((written, value) => written === name && writes.push(`${board.scheduler.now()}:${value}`));
  return writes;
}
