import { alignDown } from "@dryboot/bytes";
import { MICROSECOND } from "@dryboot/register-bus";
import type { CommandSet, Die, Words } from "./die.ts";
import { sectorsOf } from "./parts.ts";

export const AMD = {
  unlock1: 0xaa,
  unlock2: 0x55,
  reset: 0xf0,
  autoselect: 0x90,
  query: 0x98,
  program: 0xa0,
  eraseSetup: 0x80,
  eraseChip: 0x10,
  eraseSector: 0x30,
  writeBuffer: 0x25,
  programBuffer: 0x29,
  bypass: 0x20,
} as const;

/** The word addresses of the two unlock cycles, and of the query command. */
export const AMD_ADDRESS = { first: 0x555, second: 0x2aa, query: 0x55 } as const;

/** What the data lines show while an operation runs. */
export const DQ = { polling: 0x80, toggle: 0x40, eraseStarted: 0x08, eraseToggle: 0x04, aborted: 0x02 } as const;

/** More sectors may be added to an erase for this long after the last one. */
const ERASE_WINDOW = 50 * MICROSECOND;

interface State {
  view: "array" | "identifier" | "query" | "aborted";
  /** Unlock cycles seen so far. */
  unlocked: 0 | 1 | 2;
  awaits: "command" | "erase" | "word" | "count" | "buffer" | "bypassExit";
  bypass: boolean;
  words: Words;
  wordsWanted: number;
  /** The last word programmed; an erase programs ones. */
  target: number;
  toggled: boolean;
  /** When the running erase stops taking sectors; nothing during a program. */
  windowEnd?: number;
}

/** The AMD and Fujitsu standard command set. */
export class AmdCommandSet implements CommandSet {
  readonly #die: Die;
  #state: State = {
    view: "array",
    unlocked: 0,
    awaits: "command",
    bypass: false,
    words: [],
    wordsWanted: 0,
    target: 0,
    toggled: false,
  };

  constructor(die: Die) {
    this.#die = die;
  }

  get readsArray(): boolean {
    return this.#state.view === "array" && !this.#die.busy;
  }

  read(offset: number): number {
    const { view } = this.#state;
    if (this.#die.busy || view === "aborted") return this.#status();
    return view === "query" ? this.#die.readQuery(offset) : this.#die.readIdentifier(offset, 0);
  }

  write(offset: number, value: number): void {
    const [die, state] = [this.#die, this.#state];
    const code = value & 0xff;
    if (die.busy) {
      if (code === AMD.eraseSector && die.clock.now < (state.windowEnd ?? 0)) this.#eraseSector(offset);
    } else if (state.awaits === "word") {
      this.#program([[offset, value]], false);
    } else if (state.awaits === "count" || state.awaits === "buffer") {
      this.#fillBuffer(offset, value);
    } else if (state.bypass) {
      if (state.awaits === "bypassExit") state.bypass = code !== 0;
      state.awaits = code === AMD.program ? "word" : code === AMD.autoselect ? "bypassExit" : "command";
    } else {
      this.#decode(offset, code);
    }
  }

  saveState(): State {
    return structuredClone(this.#state);
  }

  restoreState(state: State): void {
    this.#state = structuredClone(state);
  }

  #decode(offset: number, code: number): void {
    const [die, state] = [this.#die, this.#state];
    const address = die.wordAddress(offset) & 0x7ff;
    const { unlocked, awaits } = state;
    if (unlocked === 0 && code === AMD.unlock1 && address === AMD_ADDRESS.first) {
      state.unlocked = 1;
      return;
    }
    if (unlocked === 1 && code === AMD.unlock2 && address === AMD_ADDRESS.second) {
      state.unlocked = 2;
      return;
    }
    state.unlocked = 0;
    state.awaits = "command";
    if (state.view === "aborted") {
      // Only the long form of the reset leaves an aborted buffer write.
      if (unlocked === 2 && code === AMD.reset) state.view = "array";
    } else if (code === AMD.query && (address & 0xff) === AMD_ADDRESS.query && !die.part.legacy) {
      state.view = "query";
    } else {
      state.view = "array";
      if (unlocked === 2 && awaits === "erase") this.#erase(offset, code, address === AMD_ADDRESS.first);
      else if (unlocked === 2) this.#command(code, address === AMD_ADDRESS.first);
    }
  }

  #command(code: number, atFirst: boolean): void {
    const state = this.#state;
    if (code === AMD.writeBuffer && this.#die.part.bufferSize) state.awaits = "count";
    else if (!atFirst) return;
    else if (code === AMD.autoselect) state.view = "identifier";
    else if (code === AMD.program) state.awaits = "word";
    else if (code === AMD.eraseSetup) state.awaits = "erase";
    else if (code === AMD.bypass) state.bypass = true;
  }

  #erase(offset: number, code: number, atFirst: boolean): void {
    this.#state.target = 0xffff;
    this.#state.windowEnd = 0;
    if (code === AMD.eraseSector) this.#eraseSector(offset);
    if (code === AMD.eraseChip && atFirst) {
      for (const sector of sectorsOf(this.#die.part.regions)) this.#die.erase(sector);
    }
  }

  #eraseSector(offset: number): void {
    this.#state.windowEnd = this.#die.clock.now + ERASE_WINDOW;
    this.#die.erase(this.#die.sectorAt(offset));
  }

  #fillBuffer(offset: number, value: number): void {
    const state = this.#state;
    const size = this.#die.part.bufferSize ?? 0;
    let valid: boolean;
    if (state.awaits === "count") {
      Object.assign(state, { awaits: "buffer", words: [], wordsWanted: value + 1 });
      valid = state.wordsWanted * this.#die.wordSize <= size;
    } else if (state.words.length < state.wordsWanted) {
      valid = alignDown(offset, size) === alignDown(state.words[0]?.[0] ?? offset, size);
      state.words.push([offset, value]);
    } else {
      valid = (value & 0xff) === AMD.programBuffer;
      if (valid) this.#program(state.words, true);
    }
    if (!valid) Object.assign(state, { view: "aborted", awaits: "command", windowEnd: undefined });
  }

  #program(words: Words, buffered: boolean): void {
    const state = this.#state;
    state.awaits = "command";
    state.target = words.at(-1)?.[1] ?? 0;
    state.windowEnd = undefined;
    this.#die.program(words, buffered);
  }

  #status(): number {
    const state = this.#state;
    state.toggled = !state.toggled;
    const toggles = state.windowEnd === undefined ? DQ.toggle : DQ.toggle | DQ.eraseToggle;
    return (
      (~state.target & DQ.polling) |
      (state.toggled ? toggles : 0) |
      (this.#die.clock.now >= (state.windowEnd ?? Infinity) ? DQ.eraseStarted : 0) |
      (state.view === "aborted" ? DQ.aborted : 0)
    );
  }
}
