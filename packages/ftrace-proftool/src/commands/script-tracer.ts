import { MICROSECOND } from "@dryboot/register-bus";
import type { Command, Script, Shell, ShellWatcher } from "@dryboot/ucmd-core";
import { type TraceBuffer, TraceCollector } from "../collector.ts";
import type { MapSymbol } from "../format/system-map.ts";

export interface ScriptTracerOptions extends TraceBuffer {
  /** The offset that each name has been given. Tracers that share this also share a map. */
  readonly offsets?: Map<string, number>;
}

interface Frame {
  readonly owner: Script | Command | undefined;
  readonly offset: number;
}

/** The made-up program has this much room for each name, which suits both trace formats. */
const NAME_SIZE = 16;
const MAX_NAMES = 4096;
const MAX_NAME_LENGTH = 80;
/** Stands for every name beyond the limit. */
const OTHERS = MAX_NAMES * NAME_SIZE;
const TEXT_SIZE = OTHERS + NAME_SIZE;

/** For each command, the word that tells its calls apart: a file's name or a sub-command. */
const TELLING_WORD = new Map([
  ...["load", "fatload", "ext2load", "ext4load", "save", "fatwrite", "ext4write"].map((name) => [name, 4] as const),
  ...["ubifsload", "tftpboot"].map((name) => [name, 2] as const),
  ..."bootflow eeprom env fdt i2c mmc mtd nand nvme pxe scsi sf ubi usb virtio"
    .split(" ")
    .map((name) => [name, 1] as const),
]);

/**
 * Traces a shell as if its variables, scripts, commands and driver operations were the functions of a program. The
 * operations of one kind within one command become one call, so that reading a large file takes few records.
 */
export class ScriptTracer implements ShellWatcher {
  readonly collector: TraceCollector;
  readonly #shell: Shell;
  readonly #offsets: Map<string, number>;
  readonly #stack: Frame[] = [];
  /** The frames of commands whose calls are not told apart. */
  readonly #plainFrames = new Map<Command, Frame>();
  /** The nanoseconds that drivers have spent since the last record, by operation. */
  readonly #operations = new Map<string, number>();
  /** Of the last record, in nanoseconds. */
  #time = 0;

  /** Starts to watch the shell and its clock. */
  constructor(shell: Shell, { offsets = new Map(), ...buffer }: ScriptTracerOptions = {}) {
    const { wordBits } = shell.board;
    const legacy = wordBits === 64 ? "legacy64" : "legacy32";
    this.#shell = shell;
    this.#offsets = offsets;
    this.collector = new TraceCollector({
      now: () => Math.floor(this.#time / MICROSECOND),
      textSize: TEXT_SIZE,
      format: shell.has("versioned-trace") ? "versioned" : legacy,
      byteOrder: shell.memory.bus.byteOrder,
      wordSize: wordBits === 64 ? 8 : 4,
      buffer,
    });
    shell.watchers.push(this);
    shell.clock.onActivity = (name, duration) =>
      this.#operations.set(name, (this.#operations.get(name) ?? 0) + duration);
  }

  /** The map that goes with the trace so far. */
  get symbols(): MapSymbol[] {
    const names = [
      ["_start", 0] as const,
      ...this.#offsets,
      ["(others)", OTHERS] as const,
      ["_end", TEXT_SIZE] as const,
    ];
    // A map's lines are split at blanks, and the stacks of a flame graph at semicolons.
    return names.map(([name, offset]) => ({ address: BigInt(offset), name: name.replace(/[^!-:<-~]/g, "_") }));
  }

  /** Ends all that is running, and starts the named part of U-Boot, if there is one. */
  enterPhase(name?: string): void {
    this.#unwindTo(0);
    if (name) this.#enter(undefined, name);
  }

  enterScript(script: Script): void {
    if (script.kind !== "console") this.#enter(script, script.kind === "variable" ? `$${script.name}` : script.name);
  }

  leaveScript(script: Script): void {
    this.#leave(script);
  }

  enterCommand(command: Command, argv: readonly string[]): void {
    const known = this.#plainFrames.get(command);
    if (known) {
      this.#catchUp();
      this.#push(known);
      return;
    }
    const { name } = command;
    // The variable's own frame says all that a frame for `run` would.
    if (name === "run") return;
    const index = TELLING_WORD.get(name);
    const word = index && argv[index];
    const frame = this.#enter(command, word ? `${name}:${word}` : name);
    if (index === undefined) this.#plainFrames.set(command, frame);
  }

  leaveCommand(command: Command): void {
    this.#leave(command);
  }

  #offsetOf(fullName: string): number {
    const name = fullName.slice(0, MAX_NAME_LENGTH);
    const known = this.#offsets.get(name);
    if (known !== undefined) return known;
    const offset = (this.#offsets.size + 1) * NAME_SIZE;
    if (offset < OTHERS) this.#offsets.set(name, offset);
    return offset;
  }

  get #running(): number {
    const { length } = this.#stack;
    return (length > 0 && this.#stack[length - 1]?.offset) || 0;
  }

  #enter(owner: Frame["owner"], name: string): Frame {
    this.#catchUp();
    const frame = { owner, offset: this.#offsetOf(name) };
    this.#push(frame);
    return frame;
  }

  #push(frame: Frame): void {
    this.collector.enter(frame.offset, this.#running);
    this.#stack.push(frame);
  }

  /** A halt skips the end of a command, so this also ends whatever runs inside `owner`. */
  #leave(owner: Script | Command): void {
    let depth = this.#stack.length - 1;
    while (depth >= 0 && this.#stack[depth]?.owner !== owner) depth--;
    if (depth >= 0) this.#unwindTo(depth);
  }

  #unwindTo(depth: number): void {
    this.#catchUp();
    while (this.#stack.length > depth) this.collector.exit(this.#stack.pop()?.offset ?? 0, this.#running);
  }

  /** Records the drivers' operations, end to end. */
  #catchUp(): void {
    const { now } = this.#shell.clock;
    if (this.#operations.size > 0) {
      for (const [name, duration] of this.#operations) {
        const offset = this.#offsetOf(name);
        this.collector.enter(offset, this.#running);
        this.#time = Math.min(now, this.#time + duration);
        this.collector.exit(offset, this.#running);
      }
      this.#operations.clear();
    }
    this.#time = now;
  }
}
