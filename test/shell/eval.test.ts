import assert from 'node:assert/strict';
import { eventually } from '../support/eventually.js';
import { DEVICES, shellConfig, shellRig } from './support/shell-rig.js';

const INTERRUPTED = /^error: InterruptedError: The code ran for \d000 ms without waiting/;

async function answers(...lines) {
  const { pipe } = await shellRig();
  return (await pipe(`${lines.join('\n')}\n`)).trimEnd();
}

describe('JavaScript in the shell', () => {
  for (const [behaviour, lines, expected] of [
    ['prints a value, and a string without quotes', ['= 1 + 1', '=["a"]', '= "a"', ': "a"'], "2\n[ 'a' ]\na\n'a'"],
    [
      'keeps variables of every kind',
      [
        '= let a = 1, b',
        '= const { c, d: [e = 5] } = { c: 3, d: [] }',
        '= var f = 6; g = 7; 0',
        '= [a, b, c, e, f, g]',
      ],
      '0\n[ 1, undefined, 3, 5, 6, 7 ]',
    ],
    [
      'keeps functions and classes',
      ['= f(); function f() { return new A().n } var A', '= class A { n = 4 }', '= f()'],
      'error: TypeError: A is not a constructor\n4',
    ],
    ['lets a name be declared again', ['= const a = 1', '= const a = 2', '= a', '= let a', '= a'], '2\nundefined'],
    [
      'keeps the variable of a loop only if it is a var',
      ['= for (var i = 0; i < 3; i++); for (var k in { p: 1 }); for (let j of [1]);', '= [i, k, typeof j]'],
      "[ 3, 'p', 'undefined' ]",
    ],
    ['has the last value in _', ['= 6', '= _ * 7'], '6\n42'],
    [
      'waits with yield* and with await',
      ['= yield* within(1, sleep(1e6)) ', '= n = await Promise.resolve(2)', '= Promise.resolve(n + 1)'],
      'Symbol(TIMEOUT)\n2\n3',
    ],
    ['does not take await at the start of a line for a call', ['= if (true) { let a = 1', 'await a; print(a) }'], '1'],
    [
      'reads braces as an object where it can',
      ['= { a: 1 }', '= { a:', '2 }', '= { let a = 3; print(a) }'],
      '{ a: 1 }\n{ a: 2 }\n3',
    ],
    [
      'continues unfinished input',
      ['= [1,', '2].map((n) => {', 'return `${n}', '`.length }) /* and', '*/ // done'],
      '[ 2, 2 ]',
    ],
    [
      'reports input that ends unfinished',
      ['= (1 +'],
      'error: The input ended inside unfinished JavaScript, which was not run.',
    ],
    [
      'reports a syntax error at once',
      ['= 1 2', '= 1 }', '= "a', '= 5'],
      'error: SyntaxError: Unexpected token, at: 2\nerror: SyntaxError: There is a } too many.\nerror: SyntaxError: Unterminated string constant, at: "a\n5',
    ],
    [
      'reports whatever is thrown',
      ['= nothing', '= throw { code: 3 }', '= await Promise.reject(new Error("no"))'],
      'error: ReferenceError: nothing is not defined\nerror: { code: 3 }\nerror: Error: no',
    ],
    [
      'marks cycles and runs no getter',
      ['= o = { get x() { throw 1 } }; o.o = o; 0', ': o'],
      '0\n<ref *1> { x: [Getter], o: [Circular *1] }',
    ],
    [
      'has devices, commands and the library in scope',
      ['= green.set(1); ({ green })', '= (yield* command("get green")).value', '= pinlane.Pipe === Pipe'],
      '{ green: [led green on] }\n1\ntrue',
    ],
    ['imports modules', ['= (await import("node:path")).sep'], '/'],
    [
      'runs a function in a lane',
      ['= yield* lane(function* (self, n) { let sum = 0; while (n) sum += n--; return sum })(4).join()'],
      '10',
    ],
    [
      'refuses to overwrite a device by mistake',
      ['= relay = 1'],
      `error: TypeError: relay is the daemon's, and cannot be assigned. "set relay on" switches a device. "let relay" makes your own.`,
    ],
    [
      'points out an operation that was not run',
      ['= (function* () {})()'],
      '[an operation: put yield* before it to run it]',
    ],
    ['sends print and console.log to the shell', ['= print("%d", 1); console.log([2]); 3'], '1\n[ 2 ]\n3'],
    [
      'keeps the meaning of labels, arrows and short properties',
      ['= out: for (const a of [1, 2]) do continue out; while (0); (({ a = 1 }) => ({ a }))({})'],
      '{ a: 1 }',
    ],
    [
      'reports the error of a timer, and lives',
      ['= setTimeout(() => { throw new Error("late") }); yield* sleep(20); 1'],
      'error: Error: late\n1',
    ],
    [
      'reports the error of an async timer, and can clear one',
      [
        '= clearTimeout(setTimeout(print, 0, "no")); 0',
        '= await new Promise((done) => setImmediate(async (x) => { setTimeout(done, 1, 1); throw x }, 7))',
      ],
      '0\nerror: 7\n1',
    ],
  ]) {
    it(behaviour, async () => assert.equal(await answers(...lines), expected));
  }

  it('is off unless the config says otherwise, and follows a reload', async () => {
    const { pipe, apply } = await shellRig({ config: shellConfig('') });
    assert.match(await pipe('= 1\n& : 1\n'), /^(error: JavaScript is off\. Set "eval = true" under \[shell\].*\n){2}$/);
    await apply(shellConfig());
    assert.equal(await pipe('= 1\n'), '1\n');
  });

  it('shares no variable with another connection, or with the daemon', async () => {
    const { pipe } = await shellRig();
    await pipe('= leaked = 1\n= (() => { alsoLeaked = 1 })()\n');
    assert.equal(await pipe('= typeof leaked + typeof alsoLeaked\n'), 'undefinedundefined\n');
  });

  it('cuts a huge answer', async () => {
    assert.match(await answers('= "x".repeat(1e6)'), /^x{131072}\n\[cut after 131072 characters\]$/);
  });

  it('completes names and properties, from the first Tab on', async () => {
    const user = (await shellRig()).terminal();
    assert.equal(await user.ask('= rel\t.val\t'), '0');
    await user.ask('= const myOwnName = { inner: [1] }');
    assert.equal(await user.ask('= Math.flo\t(myO\t?.in\t.len\t)'), '1');
    assert.equal(await user.ask('= typeof nope.\t\x7f'), 'undefined');
  });

  it('abandons unfinished input on Ctrl-C', async () => {
    const user = (await shellRig()).terminal();
    await user.send('= [\r').sees(/\n +\.\.\.$/);
    await user.send('\x03').prompt();
    assert.equal(await user.ask('get red'), 'red off');
  });

  it('runs finally blocks on Ctrl-C', async () => {
    const user = (await shellRig()).terminal();
    await user
      .send('= try { print("in"); for (;;) yield* yieldNow() } finally { yield* sleep(1); print("out") }\r')
      .sees('\nin');
    await user.send('\x03').sees(/\nout\npinlane>$/);
  });

  it('keeps a line that spawned tasks as a background job, until they end', async () => {
    const user = (await shellRig()).terminal();
    await user.ask('= go = new Signal(); spawn(function* () { print(yield* go.wait()) }); 0');
    assert.match(await user.ask('jobs'), /waiting +\W go = new Signal/);
    await user.send('= go.fire("woken")\r').sees(/\nwoken\n[^]*\] done: = go/);
  });

  it("ends a connection's hooks, timers and tasks with it", async () => {
    const { pipe, devices, scheduler, noShells } = await shellRig();
    const [hooks, tasks] = [devices.events.count, scheduler.tasks().length];
    await pipe(
      '= devices.events.connect(() => spawn(function* () { yield* sleep(1e6) })); green.set(1); 0\n' +
        '= setInterval(() => {}, 1e6); scheduler.every(1e6, () => {}); 0\n',
    );
    await noShells();
    await eventually(() => scheduler.tasks().length === tasks);
    assert.deepEqual([devices.events.count, scheduler.timers.heap.size], [hooks, 0]);
  });

  it("leaves an output's time limit running after the connection has gone", async () => {
    const devices = DEVICES.replace('[outputs.relay]', '[outputs.relay]\nmax_on = "200ms"');
    const shell = await shellRig({ config: shellConfig('eval = true', devices) });
    assert.equal(await shell.pipe('= relay.set(1); relay.value\n'), '1\n');
    await eventually(() => shell.devices.get('relay').value === 0);
  });
});

describe('endless JavaScript', () => {
  // Code can make the clock run fast, so that a test need not spin for a real second.
  let skewMs;
  beforeEach(() => {
    const now = performance.now.bind(performance);
    skewMs = 0;
    globalThis.spin = () => void (skewMs += 5);
    Object.defineProperty(performance, 'now', { value: () => now() + skewMs, configurable: true });
  });
  afterEach(() => {
    delete performance.now;
    delete globalThis.spin;
  });

  for (const [where, code] of [
    ['in a loop', 'while (true) spin()'],
    ['after a wait', 'yield* sleep(1); for (;;) spin()'],
    ['that catches the interruption', 'for (;;) try { do spin(); while (true) } catch {}'],
    ['in a recursion', 'const f = (n) => (spin(), n && f(n - 1) + f(n - 1)); f(99)'],
    ['over promises', '(async () => { for (;;) await spin() })()'],
    ['in a branch of a race', 'yield* race([sleep(1e6), (function* () { for (;;) spin() })()])'],
    ['in a generator that is spread', '[...(function* () { for (;;) yield spin() })()]'],
  ]) {
    it(`is interrupted ${where}, and the scheduler carries on`, async () => {
      const [first, ...rest] = (await answers(`= ${code}`, 'pulse relay 1ms', '= yield* sleep(1); 2')).split('\n');
      assert.match(first, INTERRUPTED);
      assert.deepEqual(rest, ['relay off', '2']);
    });
  }

  it('still runs the finally block that switches an output off', async () => {
    const output = await answers(
      '= const off = () => relay.set(0)',
      '= try { relay.set(1); for (;;) spin() } finally { off() }',
      'get relay',
    );
    assert.match(output, /interrupted.*\nrelay off$/);
  });

  it('is interrupted in a task that the line spawned', async () => {
    const user = (await shellRig()).terminal();
    await user
      .send('= spawn(function* () { yield* sleep(1); for (;;) spin() }); 0\r')
      .sees(/InterruptedError.*\n.*\] failed/);
  });

  it('is interrupted in a hook once, and the hook is removed', async () => {
    const { pipe, errors } = await shellRig();
    const output = await pipe('= devices.events.connect(() => { for (;;) spin() }); 0\ntoggle red\ntoggle red\n');
    assert.match(output, /^0\nerror: A hook or timer ran endlessly.*\nred on\nred off\n$/);
    assert.deepEqual(
      errors.splice(0).map(({ name }) => name),
      ['InterruptedError'],
    );
  });

  it('does not count the time of separate turns together', async () => {
    assert.equal(await answers('= for (let i = 0; i < 300; i++) { spin(); yield* sleep(i % 20 ? 0 : 3) } 1'), '1');
  });

  it('is stopped inside a regular expression too', async () => {
    const [first, second] = (await answers('= /(a+)+$/.test("a".repeat(60) + "!")', 'pulse relay 1ms')).split('\n');
    assert.match(first, INTERRUPTED);
    assert.equal(second, 'relay off');
  });
});
