import { fromByteString, hex, hexOfBytes } from "@dryboot/bytes";
import type { Cpu603e } from "../cpu.ts";
import type { Watchpoint } from "../model/memory.ts";
import type { Stop } from "../runner.ts";
import { PACKET_SIZE, PacketLink } from "./packets.ts";
import { describeTarget, TARGET_REGISTERS, USER_REGISTERS } from "./target.ts";

const Signal = { INTERRUPT: "02", TRAP: "05", FAULT: "0b" };
const [OK, MALFORMED, NO_MEMORY] = ["OK", "E16", "E0e"];
/** By the type in a `Z` packet. Types 0 and 1 are breakpoints. */
const WATCH_KINDS: Readonly<Record<string, Watchpoint["on"]>> = { 2: "write", 3: "read", 4: "access" };
const WATCH_REPLIES = { write: "watch", read: "rwatch", access: "awatch" };

const number = (digits = "") => Number.parseInt(digits, 16);
const bytesOf = (digits: string) => Uint8Array.from(digits.match(/../g) ?? [], (pair) => number(pair));

/** Makes the reply to a packet that matches, from its groups. Nothing means that the reply comes later. */
type Handler = readonly [RegExp, (...fields: string[]) => string | undefined];

/** GDB's remote protocol for one connection, in byte strings. Its owner runs the processor while `state` says so. */
export class GdbStub {
  #state: "halted" | "running" | "detached" | "killed" = "halted";
  #lastStop = `S${Signal.TRAP}`;
  #wake: (() => void) | undefined;
  readonly #cpu: Cpu603e;
  readonly #link: PacketLink;
  readonly #points = new Map<string, Watchpoint | number>();

  readonly #handlers: readonly Handler[] = [
    [/^qSupported/, () => `PacketSize=${hex(PACKET_SIZE)};qXfer:features:read+;QStartNoAckMode+`],
    [/^QStartNoAckMode$/, () => this.#stopAcknowledging()],
    [/^qXfer:features:read:target\.xml:(\w+),(\w+)$/, (from, length) => this.#describe(number(from), number(length))],
    [/^qAttached/, () => "1"],
    [/^[HT]/, () => OK],
    [/^\?$/, () => this.#lastStop],
    [/^g$/, () => USER_REGISTERS.map((register) => register.get(this.#cpu)).join("")],
    [/^G([\da-fA-F]{824})$/, (digits) => this.#setAll(digits)],
    [/^p([\da-f]+)$/, (which) => TARGET_REGISTERS[number(which)]?.get(this.#cpu) ?? MALFORMED],
    [/^P([\da-f]+)=([\da-fA-F]+)$/, (which, digits) => this.#setOne(number(which), digits)],
    [/^m([\da-f]{1,8}),([\da-f]+)$/, (address, length) => this.#read(number(address), number(length))],
    [/^M([\da-f]{1,8}),([\da-f]+):((?:[\da-fA-F]{2})*)$/, (...fields) => this.#write(fields)],
    [/^([Zz])([0-4]),([\da-f]{1,8}),([\da-f]+)/, (...fields) => this.#setPoint(fields)],
    [/^(?:c|C\w\w;?)([\da-f]*)$/, (address) => this.#resume(address, "running")],
    [/^(?:s|S\w\w;?)([\da-f]*)$/, (address) => this.#resume(address, "halted")],
    [/^D/, () => this.#leave("detached", OK)],
    [/^k$/, () => this.#leave("killed", undefined)],
    [/^vKill/, () => this.#leave("killed", OK)],
    [/^[GpPmM]|^[Zz][0-4]/, () => MALFORMED],
  ];

  constructor(cpu: Cpu603e, send: (text: string) => void) {
    this.#cpu = cpu;
    this.#link = new PacketLink({
      send,
      packet: (body) => this.#answer(body),
      interrupt: () => this.#state === "running" && this.#halt(`S${Signal.INTERRUPT}`),
    });
  }

  /** It starts halted. After `detached` the processor may run freely; `killed` asks for the end of the run. */
  get state(): "halted" | "running" | "detached" | "killed" {
    return this.#state;
  }

  /** Takes what GDB has sent. */
  receive(text: string): void {
    this.#link.receive(text);
  }

  /** Resolves once the processor is no longer halted. */
  async released(): Promise<void> {
    while (this.#state === "halted") {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
  }

  /** Takes the result of a run, and halts if it is one for GDB. */
  report(stop: Stop): void {
    if (this.#state === "running" && /point|crash/.test(stop.reason)) this.#haltFor(stop);
  }

  /** Tells GDB that the run is over. */
  exit(status: number): void {
    if (this.#state === "running") this.#link.send(`W${hex(status, 2)}`);
    this.detach();
  }

  /** For a connection that is lost. */
  detach(): void {
    if (this.#state !== "killed") this.#leave("detached", undefined);
  }

  #answer(body: string): void {
    const [pattern, handle] = this.#handlers.find(([pattern]) => pattern.test(body)) ?? [];
    // An empty reply says that a packet is not supported.
    const reply = pattern && handle ? handle(...(pattern.exec(body)?.slice(1) ?? [])) : "";
    if (reply !== undefined) this.#link.send(reply);
    this.#wake?.();
  }

  #stopAcknowledging(): string {
    this.#link.acknowledges = false;
    return OK;
  }

  #describe(from: number, length: number): string {
    const rest = describeTarget().slice(from);
    return (rest.length > length ? "m" : "l") + rest.slice(0, length);
  }

  #setAll(digits: string): string {
    let at = 0;
    for (const register of USER_REGISTERS) {
      register.set(this.#cpu, digits.slice(at, at + register.digits));
      at += register.digits;
    }
    return OK;
  }

  #setOne(which: number, digits: string): string {
    const register = TARGET_REGISTERS[which];
    if (register?.digits !== digits.length) return MALFORMED;
    register.set(this.#cpu, digits);
    return OK;
  }

  #read(address: number, length: number): string {
    return hexOfBytes(this.#cpu.peek(address, Math.min(length, PACKET_SIZE / 2))) || NO_MEMORY;
  }

  #write([address, length, digits = ""]: string[]): string {
    const bytes = bytesOf(digits);
    if (bytes.length !== number(length)) return MALFORMED;
    return this.#cpu.poke(number(address), bytes) === bytes.length ? OK : NO_MEMORY;
  }

  #setPoint([action, type = "", address, length]: string[]): string {
    const [key, on] = [[type, address, length].join(), WATCH_KINDS[type]];
    if (action === "z") this.#points.delete(key);
    else this.#points.set(key, on ? { address: number(address), length: number(length), on } : number(address));
    this.#applyPoints();
    return OK;
  }

  #applyPoints(): void {
    const points = [...this.#points.values()];
    this.#cpu.setBreakpoints(points.filter((point) => typeof point === "number"));
    this.#cpu.setWatchpoints(points.filter((point) => typeof point === "object"));
  }

  #resume(address: string, then: "running" | "halted"): undefined {
    if (address) this.#cpu.set("pc", number(address));
    if (then === "halted") this.#haltFor(this.#cpu.step());
    else this.#state = then;
  }

  #haltFor(stop: Stop): void {
    if (stop.reason === "watchpoint") {
      this.#halt(`T${Signal.TRAP}${WATCH_REPLIES[stop.watchpoint.on]}:${hex(stop.watchpoint.address)};`);
    } else if (stop.reason === "crash") {
      this.#link.send(`O${hexOfBytes(fromByteString(`${stop.message}\n`))}`);
      this.#halt(`S${Signal.FAULT}`);
    } else {
      this.#halt(`S${Signal.TRAP}`);
    }
  }

  #halt(reply: string): void {
    this.#state = "halted";
    this.#lastStop = reply;
    this.#link.send(reply);
  }

  #leave(state: "detached" | "killed", reply: string | undefined): string | undefined {
    this.#state = state;
    this.#points.clear();
    this.#applyPoints();
    this.#wake?.();
    return reply;
  }
}
