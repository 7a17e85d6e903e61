// Random configs, and random things that happen to a board. Few names and lines, so that features often meet.
import fc from 'fast-check';

export const OUTPUTS = ['a', 'b', 'c'];
export const INPUTS = { x: 'gpiochip1:0', y: 'gpiochip1:1', z: 'gpiochip1:2' };
export const LINES = ['gpiochip0:0', 'gpiochip0:1', 'gpiochip0:2', 'gpiochip0:3'];

const { constantFrom: oneOf, record, tuple } = fc;
const output = oneOf('a', 'a', 'b', 'c');
const line = oneOf(...LINES);
const ms = oneOf(20, 90, 150, 300);

const instant = tuple(oneOf('set # on', 'set # off', 'toggle #'), output).map(([text, name]) =>
  text.replace('#', name),
);
const timed = tuple(oneOf('pulse # ', 'set # on for '), output, ms).map(
  ([text, name, time]) => `${text.replace('#', name)}${time}ms`,
);
const sleep = ms.map((time) => `sleep ${time}ms`);

const outputTable = record({
  initial: oneOf('off', 'on', 'keep', 'restore', 'restore'),
  safe: oneOf('off', 'off', 'keep', 'keep', 'on'),
  maxOnMs: oneOf(undefined, undefined, 300, 1000),
  minOffMs: oneOf(undefined, undefined, undefined, 200, 2000),
  optional: oneOf(false, false, true),
  // Another back end makes a new device of it, on the same line.
  backend: oneOf('auto', 'auto', 'cdev'),
});

const EVENTS = ['x.press', 'y.press', 'x.release', 'y.click', 'y.hold', 'z.change', 'a.change', 'b.change'];

const ruleOf = (triggers, command) =>
  record({
    trigger: oneOf(...triggers),
    condition: oneOf(undefined, undefined, 'z is on', 'x is off', 'a is off', 'b is on'),
    commands: fc.array(command, { minLength: 1, maxLength: 4 }),
    overlap: oneOf(undefined, 'restart', 'skip'),
  });
const rule = ruleOf([...EVENTS, 'every'], fc.oneof(instant, instant, timed, sleep));

export const config = record({
  outputs: tuple(outputTable, outputTable, outputTable),
  lines: fc.shuffledSubarray(LINES, { minLength: 3, maxLength: 3 }),
  rules: fc.array(rule, { maxLength: 4 }),
  debounceMs: oneOf(0, 10),
  script: oneOf(0, 1, 2),
});

/** What a user does to a config: each gives the next from the last. */
const edit = fc.oneof(
  record({ what: oneOf('nothing') }),
  record({ what: oneOf('table'), place: oneOf(0, 1, 2), table: outputTable }),
  record({ what: oneOf('lines'), lines: fc.shuffledSubarray(LINES, { minLength: 3, maxLength: 3 }) }),
  record({ what: oneOf('drop'), place: oneOf(0, 1, 2) }),
  record({ what: oneOf('rules'), keep: fc.nat(3), rules: fc.array(rule, { maxLength: 2 }) }),
  record({ what: oneOf('script'), script: oneOf(0, 1, 2) }),
);

export function edited(before, { what, place, table, lines, keep, rules, script }) {
  if (what === 'table' || what === 'drop') {
    return { ...before, outputs: before.outputs.map((each, index) => (index === place ? table : each)) };
  }
  if (what === 'rules') return { ...before, rules: [...before.rules.slice(0, keep), ...rules] };
  return { ...before, lines: lines ?? before.lines, script: script ?? before.script };
}

/** Each is the time since the one before, and the input that changes. */
export const edges = fc.array(tuple(oneOf(1, 4, 17, 43, 131), oneOf(...Object.keys(INPUTS))), { maxLength: 8 });

/** A step that `while` has goes on with the reload's or the start's lines half claimed. */
const meanwhile = oneOf(undefined, undefined, 'time', 'set a off', 'pulse a 90ms', 'stop', 'kill');
const refusal = oneOf(undefined, undefined, undefined, 'missing chip', 'last step');

const weighted = (weight, arbitrary) => ({ weight, arbitrary });

const step = fc.oneof(
  weighted(5, record({ do: oneOf('wait'), ms: oneOf(1, 50, 120, 400, 2500) })),
  weighted(4, record({ do: oneOf('edges'), edges, stalled: fc.boolean() })),
  weighted(6, record({ do: oneOf('command'), line: fc.oneof(instant, timed) })),
  weighted(1, record({ do: oneOf('kill task'), which: fc.nat(5) })),
  weighted(1, record({ do: oneOf('helper'), name: output, on: fc.boolean() })),
  weighted(4, record({ do: oneOf('reload'), edit, refusal, meanwhile })),
  weighted(2, record({ do: oneOf('unplug', 'plug', 'plug'), line })),
  weighted(1, record({ do: oneOf('fill disk', 'free disk') })),
  weighted(
    3,
    record({
      do: oneOf('restart'),
      by: oneOf('stop', 'kill', 'kill and safe', 'power cut'),
      simulatedRun: oneOf(false, false, false, true),
      edit,
      refusal,
      meanwhile: oneOf(undefined, undefined, undefined, 'stop', 'kill'),
    }),
  ),
);

export const steps = fc.array(step, { maxLength: 40, size: 'max' });

/** With neither limits nor waits, a stall can change nothing but when. */
export const timelessConfig = record({
  outputs: fc.constant(OUTPUTS.map(() => ({ initial: 'off', safe: 'off' }))),
  lines: fc.constant(LINES),
  rules: fc.array(ruleOf(EVENTS.slice(0, -2), instant), { maxLength: 5 }),
  debounceMs: oneOf(0, 10),
  script: fc.constant(0),
}).chain((first) =>
  // One output sets another off, without a loop.
  oneOf([], [{ trigger: 'a.change', commands: ['toggle c'] }]).map((more) => ({
    ...first,
    rules: [...first.rules, ...more],
  })),
);

/** The outputs that it has, each with its name and line. */
export function outputsOf({ outputs, lines }) {
  return outputs.flatMap((table, index) => (table ? { ...table, name: OUTPUTS[index], line: lines[index] } : []));
}

/** The rules that name no missing output. A rule's name stands for its meaning. */
export function rulesOf(config) {
  const missing = OUTPUTS.filter((_, index) => !config.outputs[index]);
  const named = config.rules.map((each) => [Object.values(each).flat().filter(Boolean).join(', '), each]);
  return [...new Map(named)]
    .filter(([name]) => !missing.some((output) => new RegExp(`\\b${output}\\b`).test(name)))
    .map(([name, each]) => ({ ...each, name }));
}

export function toToml(config) {
  const time = (value) => (value === undefined ? value : `${value}ms`);
  const table = (header, keys) =>
    `${header}\n${Object.entries(keys)
      .map(([key, value]) => (value === undefined ? '' : `${key} = ${JSON.stringify(value)}\n`))
      .join('')}`;
  const debounce = time(config.debounceMs);
  return [
    table('[buttons.x]', { pin: INPUTS.x, debounce }),
    table('[buttons.y]', { pin: INPUTS.y, debounce, hold: '100ms', hold_repeat: '70ms' }),
    table('[inputs.z]', { pin: INPUTS.z, debounce }),
    ...outputsOf(config).map(({ name, line: pin, initial, safe, maxOnMs, minOffMs, optional, backend }) =>
      table(`[outputs.${name}]`, {
        pin,
        initial,
        safe,
        max_on: time(maxOnMs),
        min_off: time(minOffMs),
        optional,
        backend,
      }),
    ),
    ...rulesOf(config).map(({ name, trigger, condition, commands, overlap }) =>
      table('[[rules]]', {
        name,
        ...(trigger === 'every' ? { every: '700ms' } : { when: trigger }),
        if: condition,
        do: commands,
        overlap,
      }),
    ),
    config.script ? `[scripts.script]\nfile = "script.js"\noptions = { version = ${config.script} }\n` : '',
  ].join('');
}
