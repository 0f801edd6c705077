/** The far end of the board's serial line. Text is in byte strings, and times are in nanoseconds. */
export interface Terminal {
  /** Whether someone may type at any moment. Otherwise input is a script, and is given only when asked for. */
  readonly live: boolean;
  write(text: string): void;
  /** The next byte, or nothing once `timeout` has passed or the input has ended. */
  read(timeout: number): Promise<number | undefined>;
  /** Whether a Ctrl-C is waiting. Takes it, and what was typed before it. */
  takeInterrupt(): boolean;
  /** Lets the host run for this long. */
  pause(nanoseconds: number): Promise<void>;
  /** Hears when a file starts or stops coming in, during which the host must keep no key for itself. */
  setBinary?(binary: boolean): void;
}

/** Types each line, followed by Enter, when the board asks for input. It never waits for the wall clock. */
export class ScriptedTerminal implements Terminal {
  readonly live = false;
  readonly write: (text: string) => void;
  readonly #lines: Iterator<string> | AsyncIterator<string>;
  #line = "";
  #next = 0;

  constructor(write: (text: string) => void, lines: Iterable<string> | AsyncIterable<string> = []) {
    this.write = write;
    this.#lines = Symbol.asyncIterator in lines ? lines[Symbol.asyncIterator]() : lines[Symbol.iterator]();
  }

  async read(): Promise<number | undefined> {
    if (this.#next >= this.#line.length) {
      const { done, value } = await this.#lines.next();
      if (done) return undefined;
      this.#line = `${value}\r`;
      this.#next = 0;
    }
    return this.#line.charCodeAt(this.#next++);
  }

  takeInterrupt(): boolean {
    return false;
  }

  async pause(): Promise<void> {}
}

/** A terminal that the host feeds as keys arrive: a TTY, a socket, a web page. */
export class LiveTerminal implements Terminal {
  readonly live = true;
  readonly write: (text: string) => void;
  /** Whether a file is coming in. */
  binary = false;
  #typed = "";
  #ended = false;
  #wake: (() => void) | undefined;

  constructor(write: (text: string) => void) {
    this.write = write;
  }

  type(text: string): void {
    this.#typed += text;
    this.#wake?.();
  }

  setBinary(binary: boolean): void {
    this.binary = binary;
  }

  /** No more will be typed. Whatever is running sees a Ctrl-C, and the next prompt ends. */
  end(): void {
    this.#ended = true;
    this.#wake?.();
  }

  async read(timeout: number): Promise<number | undefined> {
    if (this.#typed === "" && !this.#ended) {
      let timer: ReturnType<typeof setTimeout> | undefined;
      await new Promise<void>((resolve) => {
        this.#wake = () => (this.#typed !== "" || this.#ended) && resolve();
        if (timeout !== Infinity) timer = setTimeout(resolve, timeout / 1e6);
      });
      clearTimeout(timer);
      this.#wake = undefined;
    }
    if (this.#typed === "") return undefined;
    const byte = this.#typed.charCodeAt(0);
    this.#typed = this.#typed.slice(1);
    return byte;
  }

  takeInterrupt(): boolean {
    const at = this.#typed.indexOf("\x03");
    this.#typed = this.#typed.slice(at + 1);
    return at >= 0 || (this.#ended && this.#typed === "");
  }

  pause(nanoseconds: number): Promise<void> {
    return new Promise((resolve) => setTimeout(resolve, nanoseconds / 1e6));
  }
}
