// Which objects only Node.js can copy, and the error for what nobody can.

/** Gathers the path to the culprit on its way out of the encoder. */
export class CloneError extends Error {
  #path = '';

  static inside(step: string, error: unknown): unknown {
    if (error instanceof CloneError) error.#path = step + error.#path;
    return error;
  }

  static cloneNative(value: object): unknown {
    try {
      return structuredClone(value);
    } catch {
      throw new CloneError(`a ${value.constructor?.name || Object.prototype.toString.call(value).slice(8, -1)}`);
    }
  }

  explain(): TypeError {
    const error = new TypeError(
      `Cannot send to another thread: value${this.#path} is ${this.message}. ` +
        'Send data that structured clone takes, or a handle such as a Linda, a Channel or a SharedTable.',
    );
    error.name = 'DataCloneError';
    return error;
  }
}

const nativeClasses = new WeakMap<object, boolean>();

/** True for a Blob, a KeyObject or a Promise; false for an instance of an ordinary class. */
export function isNative(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  if (prototype === null) return false;
  let native = nativeClasses.get(prototype);
  if (native === undefined) {
    try {
      native = Object.getPrototypeOf(structuredClone(value)) !== Object.prototype;
    } catch {
      // Either the class cannot be cloned, or this instance holds something that the encoder will point at.
      return Symbol.toStringTag in value;
    }
    nativeClasses.set(prototype, native);
  }
  return native;
}
