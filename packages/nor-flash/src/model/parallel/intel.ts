import type { Storage } from "@dryboot/register-bus";
import { BlockLocks } from "./block-locks.ts";
import type { CommandSet, Die, Words } from "./die.ts";

export const INTEL = {
  readArray: 0xff,
  readIdentifier: 0x90,
  query: 0x98,
  readStatus: 0x70,
  clearStatus: 0x50,
  program: 0x40,
  programAlternate: 0x10,
  writeBuffer: 0xe8,
  erase: 0x20,
  confirm: 0xd0,
  lockSetup: 0x60,
  lock: 0x01,
  lockDown: 0x2f,
  configure: 0x03,
} as const;

export const INTEL_STATUS = { ready: 0x80, eraseError: 0x20, programError: 0x10, locked: 0x02 } as const;
const SEQUENCE_ERROR = INTEL_STATUS.eraseError | INTEL_STATUS.programError;

interface State {
  view: "array" | "identifier" | "query" | "status";
  awaits: "command" | "word" | "erase" | "lock" | "count" | "buffer";
  errors: number;
  words: Words;
  wordsWanted: number;
}

/** What each first cycle does. Any other code goes back to reading the array. */
const COMMANDS: Readonly<Record<number, Partial<State>>> = {
  [INTEL.readIdentifier]: { view: "identifier" },
  [INTEL.query]: { view: "query" },
  [INTEL.readStatus]: { view: "status" },
  [INTEL.clearStatus]: { errors: 0 },
  [INTEL.program]: { view: "status", awaits: "word" },
  [INTEL.programAlternate]: { view: "status", awaits: "word" },
  [INTEL.writeBuffer]: { view: "status", awaits: "count" },
  [INTEL.erase]: { view: "status", awaits: "erase" },
  [INTEL.lockSetup]: { view: "status", awaits: "lock" },
};

/** The Intel and Sharp extended command set. */
export class IntelCommandSet implements CommandSet {
  readonly #die: Die;
  readonly #locks: BlockLocks;
  #state: State = { view: "array", awaits: "command", errors: 0, words: [], wordsWanted: 0 };

  constructor(die: Die, lockCells: Storage | undefined) {
    this.#die = die;
    this.#locks = new BlockLocks(die, lockCells);
  }

  get readsArray(): boolean {
    return this.#state.view === "array";
  }

  read(offset: number): number {
    const die = this.#die;
    const { view, errors } = this.#state;
    if (view === "status") return die.busy ? 0 : INTEL_STATUS.ready | errors;
    // The query table is laid over the identifier codes.
    if (view === "query" && (die.wordAddress(offset) & 0xff) >= 0x10) return die.readQuery(offset);
    return die.readIdentifier(offset, this.#locks.status(die.sectorAt(offset).index));
  }

  write(offset: number, value: number): void {
    const [die, state] = [this.#die, this.#state];
    if (die.busy) return;
    const code = value & 0xff;
    const { awaits } = state;
    state.awaits = "command";
    if (awaits === "command") {
      Object.assign(state, (code === INTEL.query && die.part.legacy ? undefined : COMMANDS[code]) ?? { view: "array" });
    } else if (awaits === "word") {
      if (this.#admits(offset, INTEL_STATUS.programError)) die.program([[offset, value]], false);
    } else if (awaits === "erase") {
      if (code !== INTEL.confirm) state.errors |= SEQUENCE_ERROR;
      else if (this.#admits(offset, INTEL_STATUS.eraseError)) die.erase(die.sectorAt(offset));
    } else if (awaits === "lock") {
      this.#changeLock(die.sectorAt(offset).index, code);
    } else if (awaits === "count") {
      if ((value + 1) * die.wordSize > (die.part.bufferSize ?? 0)) state.errors |= SEQUENCE_ERROR;
      else Object.assign(state, { awaits: "buffer", words: [], wordsWanted: value + 1 });
    } else if (state.words.length < state.wordsWanted) {
      state.words.push([offset, value]);
      state.awaits = "buffer";
    } else {
      this.#programBuffer(code);
    }
  }

  saveState() {
    return { ...structuredClone(this.#state), locks: this.#locks.saveState() };
  }

  restoreState({ locks, ...state }: ReturnType<IntelCommandSet["saveState"]>): void {
    this.#state = structuredClone(state);
    this.#locks.restoreState(locks);
  }

  /** Whether a block may be changed. If not, the status register says why. */
  #admits(offset: number, error: number): boolean {
    const locked = this.#locks.status(this.#die.sectorAt(offset).index) !== 0;
    if (locked) this.#state.errors |= INTEL_STATUS.locked | error;
    return !locked;
  }

  #changeLock(block: number, code: number): void {
    if (code === INTEL.lock || code === INTEL.lockDown) this.#locks.lock(block, code === INTEL.lockDown);
    else if (code === INTEL.confirm) this.#locks.unlock(block);
    else if (code === INTEL.configure) this.#state.view = "array";
    else this.#state.errors |= SEQUENCE_ERROR;
  }

  #programBuffer(code: number): void {
    const [die, state] = [this.#die, this.#state];
    const [[start] = [0]] = state.words;
    const { offset, size } = die.sectorAt(start);
    const end = Math.min(start + state.wordsWanted * die.wordSize, offset + size);
    if (code !== INTEL.confirm || state.words.some(([at]) => at < start || at >= end)) state.errors |= SEQUENCE_ERROR;
    else if (this.#admits(start, INTEL_STATUS.programError)) die.program(state.words, true);
  }
}
