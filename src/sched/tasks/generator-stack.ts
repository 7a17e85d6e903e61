// Killing a task calls return() on its generator. If a nested generator then waits in a `finally` block, the language
// forgets the return: once that block ends, the caller carries on after its `yield*` as if nothing had happened.
// So each generator has to be ended by itself, innermost first, and that needs the generators. `yield*` shows them
// only as the receivers of return(), which is why that method is replaced for the length of one descent.
// The descent stops at the innermost wait, unwinds nothing and runs no task's code.

type Frame = Iterator<unknown, unknown, unknown>;
type Return = (this: Frame, value?: unknown) => IteratorResult<unknown>;

const generators = (Object.getPrototypeOf(function* () {}) as { prototype: { return: Return } }).prototype;
const nativeReturn = generators.return;
// Under --frozen-intrinsics the language's own behaviour is all there is.
const replaceable = Object.getOwnPropertyDescriptor(generators, 'return')?.writable === true;

let found: Frame[] | undefined;

const recordingReturn: Return = function (value) {
  if (found && this !== found[0]) found.push(this);
  return nativeReturn.call(this, value);
};

/** Ends the descent, if there is one, and says whether there was. */
export function endProbe(): boolean {
  if (!found) return false;
  found = undefined;
  generators.return = nativeReturn;
  return true;
}

/** The chain of generators that `root` is suspended in, outermost first. */
export function generatorStack<F extends Frame>(root: F): F[] {
  const frames = [root];
  if (!replaceable) return frames;
  found = frames;
  generators.return = recordingReturn;
  try {
    root.return?.();
  } finally {
    endProbe();
  }
  return frames;
}
