import { lineTooLong } from "../findings.ts";
import type { Shell } from "../shell.ts";
import { complete } from "./completion.ts";

export interface LineOptions {
  /** Text that is already in the line. */
  readonly initial?: string;
}

const HISTORY_LINES = 20;
const BELL = "\x07";
const control = (letter: string) => String.fromCharCode(letter.charCodeAt(0) & 0x1f);
const back = (count: number) => "\b".repeat(count);

/** Cursor keys, after the escape character, as the control keys that do the same. */
const SEQUENCES: Record<string, string> = {
  "[A": "p",
  "[B": "n",
  "[C": "f",
  "[D": "b",
  "[H": "a",
  "[F": "e",
  OA: "p",
  OB: "n",
  OC: "f",
  OD: "b",
  OH: "a",
  OF: "e",
  "[1~": "a",
  "[7~": "a",
  "[4~": "e",
  "[8~": "e",
  "[3~": "d",
};

/** The line being typed. Each edit returns what redraws it, using only backspaces and spaces. */
class LineBuffer {
  text = "";
  cursor = 0;
  overwrite = false;

  moveTo(cursor: number): string {
    const target = Math.max(0, Math.min(this.text.length, cursor));
    const echo = target < this.cursor ? back(this.cursor - target) : this.text.slice(this.cursor, target);
    this.cursor = target;
    return echo;
  }

  /** Replaces the text from `start` to `end`, and leaves the cursor after the new text. */
  replace(start: number, end: number, text = ""): string {
    const moved = this.moveTo(start);
    const tail = this.text.slice(end);
    const blanks = Math.max(0, Math.min(end, this.text.length) - this.cursor - text.length);
    this.text = this.text.slice(0, this.cursor) + text + tail;
    this.cursor += text.length;
    return moved + text + tail + " ".repeat(blanks) + back(tail.length + blanks);
  }

  /** Applies an editing key. Returns nothing if it is not one. */
  edit(key: string): string | undefined {
    const { cursor, text } = this;
    switch (key) {
      case control("a"):
        return this.moveTo(0);
      case control("e"):
        return this.moveTo(text.length);
      case control("b"):
        return this.moveTo(cursor - 1);
      case control("f"):
        return this.moveTo(cursor + 1);
      case control("d"):
        return this.replace(cursor, cursor + 1);
      case control("k"):
        return this.replace(cursor, text.length);
      case control("w"):
        return this.replace(text.slice(0, cursor).trimEnd().lastIndexOf(" ") + 1, cursor);
      case control("u"):
      case control("x"):
        return this.replace(0, text.length);
      case "\b":
      case "\x7f":
      case "\xff":
        return cursor > 0 ? this.replace(cursor - 1, cursor) : "";
      case control("o"):
        this.overwrite = !this.overwrite;
        return "";
      case "\0":
        return "";
      default:
        return undefined;
    }
  }
}

/** U-Boot's line editing, history and completion, over nothing but a stream of bytes. */
export class LineEditor {
  readonly #shell: Shell;
  readonly #history: string[] = [];
  /** The LF of a CRLF is not a second Enter. */
  #afterReturn = false;

  constructor(shell: Shell) {
    this.#shell = shell;
  }

  async read(prompt: string, { initial = "" }: LineOptions = {}): Promise<string | undefined> {
    const shell = this.#shell;
    const line = new LineBuffer();
    let recalled = this.#history.length;
    let dropped = false;
    shell.print(prompt + line.replace(0, 0, initial));
    for (let key = await this.#key(); key !== "\n"; key = await this.#key()) {
      if (key === control("c")) return undefined;
      const echo = line.edit(key);
      if (echo !== undefined) {
        shell.print(echo);
      } else if (key === control("p") || key === control("n")) {
        const wanted = recalled + (key === control("p") ? -1 : 1);
        const possible = wanted >= 0 && wanted <= this.#history.length;
        if (possible) recalled = wanted;
        shell.print(possible ? line.replace(0, line.text.length) + line.replace(0, 0, this.#history[wanted]) : BELL);
      } else if (key === "\t") {
        if (line.cursor < line.text.length) shell.print(BELL);
        else if (prompt === shell.board.prompt)
          line.replace(line.cursor, line.cursor, await complete(shell, line.text));
      } else if (line.text.length >= shell.board.lineSize && !(line.overwrite && line.cursor < line.text.length)) {
        shell.print(BELL);
        dropped = true;
      } else {
        shell.print(line.replace(line.cursor, line.cursor + (line.overwrite ? 1 : 0), key));
      }
    }
    shell.print("\n");
    if (dropped)
      shell.report(lineTooLong(`The console keeps only the first ${shell.board.lineSize} characters of a line`));
    if (line.text !== "" && this.#history.push(line.text) > HISTORY_LINES) this.#history.shift();
    return line.text;
  }

  async #key(): Promise<string> {
    const key = String.fromCharCode(await this.#shell.readByte());
    const secondHalf = key === "\n" && this.#afterReturn;
    this.#afterReturn = key === "\r";
    if (secondHalf) return "\0";
    if (key !== "\x1b") return key === "\r" ? "\n" : key;
    let sequence = "";
    do sequence += String.fromCharCode(await this.#shell.readByte());
    while (/^(O|\[[\d;]{0,8})$/.test(sequence));
    const letter = SEQUENCES[sequence];
    return letter ? control(letter) : sequence.endsWith("\r") ? "\n" : "\0";
  }
}
