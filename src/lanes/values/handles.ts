// A handle is an object that stands for something shared. It is sent as plain data, from which the receiver makes its own.

export const SERIALIZE = Symbol('pinlane.serialize');

export interface SerializedHandle {
  readonly kind: string;
  /** Anything that structured clone takes. */
  readonly state: unknown;
}

export interface Handle {
  [SERIALIZE]?: () => SerializedHandle;
}

const makers = new Map<string, (state: never) => object>();

/** Each kind registers itself, so that a thread loads only the kinds that it uses. */
export function defineHandle<State>(kind: string, make: (state: State) => object): void {
  makers.set(kind, make);
}

export function deserializeHandle({ kind, state }: SerializedHandle): object {
  const make = makers.get(kind);
  if (!make) throw new TypeError(`A ${kind} arrived in a thread that does not know that kind: import 'pinlane/lanes'.`);
  return make(state as never);
}
