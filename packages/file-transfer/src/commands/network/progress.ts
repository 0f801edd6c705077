import { formatSize } from "@dryboot/bytes";
import { MILLISECOND } from "@dryboot/register-bus";
import type { Shell } from "@dryboot/ucmd-core";

const BLOCKS_PER_MARK = 10;
const MARKS_PER_LINE = 65;
const MARKS_FOR_KNOWN_SIZE = 50;

/** The rows of `#` that a TFTP transfer prints. */
export class Progress {
  /** The size of the file, if the server has told it. */
  size = 0;
  readonly #shell: Shell;
  readonly #started: number;
  #marks = 0;

  constructor(shell: Shell) {
    this.#shell = shell;
    this.#started = shell.clock.now;
  }

  block(number: number, bytes: number): void {
    if (this.size) this.#markUpTo(Math.floor((Math.min(bytes, this.size) * MARKS_FOR_KNOWN_SIZE) / this.size));
    else if (number % BLOCKS_PER_MARK === 1) this.#shell.print("#");
    else if (number % (BLOCKS_PER_MARK * MARKS_PER_LINE) === 0) this.#shell.print("\n\t ");
  }

  finish(bytes: number, showsSize: boolean): void {
    if (this.size) this.#markUpTo(MARKS_FOR_KNOWN_SIZE);
    const elapsed = Math.floor((this.#shell.clock.now - this.#started) / MILLISECOND);
    const speed = elapsed > 0 ? `\n\t ${formatSize(Math.floor(bytes / elapsed) * 1000)}/s` : "";
    this.#shell.print(`${showsSize ? `  ${formatSize(this.size)}` : ""}${speed}\ndone\n`);
  }

  #markUpTo(marks: number): void {
    if (marks > this.#marks) this.#shell.print("#".repeat(marks - this.#marks));
    this.#marks = Math.max(marks, this.#marks);
  }
}
