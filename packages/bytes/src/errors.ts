/** Where in an input a fault lies. */
export interface Place {
  readonly file?: string;
  readonly line?: number;
  readonly offset?: number;
}

/** An input that cannot be used. The message is meant for a person and starts with the place. */
export class InputError extends Error {
  override readonly name: string = "InputError";
  /** The message without the place. */
  readonly reason: string;
  readonly place: Place;

  constructor(reason: string, place: Place = {}) {
    const { file, line, offset } = place;
    const where = [
      file && line ? `${file}:${line}` : (file ?? (line && `line ${line}`)),
      offset !== undefined && `offset 0x${offset.toString(16)}`,
    ];
    super([...where.filter(Boolean), reason].join(": "));
    this.reason = reason;
    this.place = place;
  }
}
