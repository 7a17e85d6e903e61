const FEW = 16;

/** The objects encoded so far in one value. Most values have few, and a Map costs more than encoding them. */
export class SeenObjects {
  #objects: object[] = [];
  #positions: Map<object, number> | undefined;

  get size(): number {
    return this.#objects.length;
  }

  /** -1 for an object that is new. */
  positionOf(object: object): number {
    if (this.#objects.length <= FEW) return this.#objects.indexOf(object);
    this.#positions ??= new Map(this.#objects.map((each, position) => [each, position]));
    return this.#positions.get(object) ?? -1;
  }

  add(object: object): void {
    this.#positions?.set(object, this.#objects.length);
    this.#objects.push(object);
  }

  /** Forgets all but the first `size`. */
  truncate(size: number): void {
    this.#positions = undefined;
    while (this.#objects.length > size) this.#objects.pop();
  }
}
