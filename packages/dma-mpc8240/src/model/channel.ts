import { hex } from "@dryboot/bytes";
import {
  type Alarm,
  type Bus,
  type Clock,
  type Finding,
  Line,
  RegisterFile,
  type Report,
  SECOND,
  type Stateful,
} from "@dryboot/register-bus";
import { dmaError, writeWhileBusy } from "../findings.ts";
import { DESCRIPTOR_SIZE, descriptorWords } from "../format/descriptor.ts";
import { diagnoseDescriptor, diagnoseHold } from "./diagnose.ts";
import { access, type End, LINE, move, reachOf } from "./mover.ts";
import { dmaRegisters, narrowRegisters } from "./registers.ts";
import { Ring } from "./ring.ts";

/** The timer behind periodic mode. An EPIC timer is one. */
export interface Pacer {
  /** The first expiry after `time`, or `Infinity`. */
  expiryAfter(time: number): number;
  /** Calls `listener` whenever the schedule changes. */
  watch(listener: () => void): void;
}

export interface DmaChannelOptions {
  readonly clock: Clock;
  readonly local: Bus;
  /** The memory bus clock in hertz. */
  readonly frequency: number;
  /** PCI memory space. Without it, every PCI access is an error. */
  readonly pci?: Bus;
  /** The default is 33 MHz. */
  readonly pciFrequency?: number;
  readonly pacer?: Pacer;
  /** Whether it has the MPC8245's high address registers. */
  readonly highAddresses?: boolean;
  readonly name?: string;
  readonly report?: Report;
}

/** `relink` reads the current descriptor's link again, for DMR[CC]. `wait` is for the timer, in periodic mode. */
type Phase = "idle" | "fetch" | "move" | "relink" | "wait";

interface Progress {
  phase: Phase;
  /** What a rising CS resumes. */
  halted: Phase;
  /** The time up to which the work is done. */
  at: number;
  /** The size of the current segment. */
  total: number;
  /** CDAR and HCDAR as the chain started, and when it did. */
  first: [number, number];
  startedAt: number;
}

export interface DmaChannelState extends Progress {
  registers: Record<string, number>;
}

/** Bus clocks to read or to write one line, and to make one held access. */
const CLOCKS = { local: { line: 8, single: 6 }, pci: { line: 12, single: 4 } };

/** One channel of the MPC8240's DMA controller. */
export class DmaChannel implements Stateful<DmaChannelState> {
  /** The registers: map this on a bus. */
  readonly file: RegisterFile<typeof dmaRegisters>;
  /** To EPIC. */
  readonly interrupt = new Line();
  /** To PCI INTA, when DMR[IRQS] is set. */
  readonly pciInterrupt = new Line();
  readonly #options: DmaChannelOptions;
  readonly #alarm: Alarm;
  readonly #descriptor = new Uint8Array(DESCRIPTOR_SIZE);
  #now: Progress = { phase: "idle", halted: "idle", at: 0, total: 0, first: [0, 0], startedAt: 0 };
  #ring = new Ring();
  #unfollow: (() => void) | undefined;
  #working = false;

  constructor(options: DmaChannelOptions) {
    const { clock, name = "dma", highAddresses, report } = options;
    this.#options = options;
    const written = (register: string) => ({ afterWrite: () => this.#setUp(register) });
    this.file = new RegisterFile(
      { ...dmaRegisters, name, ...(highAddresses ? {} : { registers: narrowRegisters }) } as typeof dmaRegisters,
      {
        DMR: { afterWrite: (previous) => this.#modeWritten(previous) },
        DSR: { afterWrite: () => this.#touched() },
        CDAR: written("CDAR"),
        SAR: written("SAR"),
        DAR: written("DAR"),
        BCR: written("BCR"),
      },
      report,
    );
    this.#alarm = clock.alarm(() => {
      this.#catchUp();
      this.#update();
    });
    options.pacer?.watch(() => this.#touched());
  }

  /** How far the current segment has got, in bytes. */
  get progress(): { busy: boolean; done: number; total: number } {
    const { phase, total } = this.#now;
    return { busy: phase !== "idle", done: Math.max(0, total - this.file.registers.BCR.value), total };
  }

  saveState(): DmaChannelState {
    return { ...this.#now, first: [...this.#now.first], registers: this.file.saveState() };
  }

  restoreState({ registers, ...progress }: DmaChannelState): void {
    this.file.restoreState(registers);
    this.#now = { ...progress, first: [...progress.first] };
    this.#touched();
  }

  #setUp(register: string): void {
    if (register === "CDAR") this.#now.halted = "idle";
    if (register === "BCR") this.#now.total = this.file.registers.BCR.value;
    if (this.#now.phase === "idle") return;
    this.#tell(writeWhileBusy(`${this.file.name} ${register} was written during a transfer`));
    this.#touched();
  }

  #modeWritten(previous: number): void {
    const { CS, CC, CTM } = this.file.registers.DMR;
    const now = this.#now;
    if (now.phase !== "idle") {
      if (!CS.value) [now.halted, now.phase] = [now.phase, "idle"];
    } else if (CS.value) {
      now.at = this.#options.clock.now;
      if (!(previous & CS.mask)) this.#start();
      else if (CC.value && !CTM.value) now.phase = "relink";
    }
    this.#touched();
  }

  #start(): void {
    const { DMR, CDAR, HCDAR } = this.file.registers;
    const now = this.#now;
    if (now.halted === "move" || (now.halted !== "idle" && !DMR.CTM.value)) now.phase = now.halted;
    else if (DMR.CTM.value) this.#beginSegment();
    else Object.assign(now, { phase: "fetch", first: [CDAR.value, HCDAR.value], startedAt: now.at });
    now.halted = "idle";
  }

  #touched(): void {
    this.#ring = new Ring();
    this.#update();
  }

  #update(): void {
    const { DMR, DSR } = this.file.registers;
    const { clock } = this.#options;
    const busy = this.#now.phase !== "idle";
    if (busy) this.#unfollow ??= clock.follow(() => this.#catchUp());
    else this.#stopFollowing();
    this.#alarm.setAt(Math.max(this.#phaseEnd(), clock.now + this.#ring.slack(clock.now)));
    DSR.CB.value = +busy;
    const raised = (DSR.EOSI.value | DSR.EOCAI.value | (DMR.EIE.value & (DSR.LME.value | DSR.PE.value))) === 1;
    this.interrupt.set(raised && !DMR.IRQS.value);
    this.pciInterrupt.set(raised && DMR.IRQS.value === 1);
  }

  #stopFollowing(): void {
    this.#unfollow?.();
    this.#unfollow = undefined;
  }

  /** Does the work that the clock has passed. */
  #catchUp(): void {
    if (this.#working) return;
    this.#working = true;
    this.#ring.disturb(this.#now.at);
    let changed = false;
    try {
      while (this.#step(this.#options.clock.now)) changed = true;
    } finally {
      this.#working = false;
    }
    if (changed) this.#update();
  }

  /** Works on the current phase up to `time`. Returns whether that finished it. */
  #step(time: number): boolean {
    const now = this.#now;
    if (now.phase === "move") return this.#move(time);
    const end = this.#phaseEnd();
    if (end > time) return false;
    now.at = end;
    if (now.phase === "wait") {
      const { CDAR, HCDAR } = this.file.registers;
      [CDAR.value, HCDAR.value] = now.first;
      now.startedAt = end;
      this.#beginFetch();
    } else {
      this.#fetch();
    }
    return true;
  }

  #phaseEnd(): number {
    const { phase, at, startedAt } = this.#now;
    if (phase === "idle") return Infinity;
    if (phase === "wait") return Math.max(at, this.#options.pacer?.expiryAfter(startedAt) ?? Infinity);
    if (phase !== "move") return at + this.#lineTime(this.#descriptorEnd());
    const [source, destination] = this.#ends();
    const count = this.file.registers.BCR.value;
    const bytes = Math.min(count, reachOf(source, count) + 1, reachOf(destination, count) + 1);
    return at + Math.ceil(bytes / LINE) * (this.#lineTime(source) + this.#lineTime(destination));
  }

  #lineTime({ space, hold }: End): number {
    const { frequency, pciFrequency = 33e6 } = this.#options;
    const clocks = hold ? (LINE / hold) * CLOCKS[space].single : CLOCKS[space].line;
    return Math.ceil((clocks * SECOND) / (space === "pci" ? pciFrequency : frequency));
  }

  #end(onPci: number, high: number, low: number, hold = 0): End {
    return onPci
      ? { space: "pci", bus: this.#options.pci, address: high * 2 ** 32 + low, hold }
      : { space: "local", bus: this.#options.local, address: low, hold };
  }

  #descriptorEnd(): End {
    const { DMR, CDAR, HCDAR } = this.file.registers;
    return this.#end(DMR.DL.value, HCDAR.value, CDAR.CDA.value * DESCRIPTOR_SIZE);
  }

  #ends(): [End, End] {
    const { DMR, CDAR, SAR, HSAR, DAR, HDAR } = this.file.registers;
    return [
      this.#end(CDAR.CTT.value & 2, HSAR.value, SAR.value, DMR.SAHE.value << DMR.SAHTS.value),
      this.#end(CDAR.CTT.value & 1, HDAR.value, DAR.value, DMR.DAHE.value << DMR.DAHTS.value),
    ];
  }

  #beginFetch(): void {
    const now = this.#now;
    const skipped = this.#ring.visit(this.file.registers.CDAR.value, now.at, this.#options.clock.now);
    now.at += skipped;
    now.startedAt += skipped;
    now.phase = "fetch";
  }

  #fetch(): void {
    const { DMR, CDAR, SAR, HSAR, DAR, HDAR, NDAR, HNDAR, BCR } = this.file.registers;
    const at = this.#descriptorEnd();
    DMR.CC.value = 0;
    if (!access("read", at, 0, this.#descriptor)) {
      this.#fail(at, "descriptor");
      return;
    }
    const words = descriptorWords(this.#descriptor);
    const high = this.#options.highAddresses ? 1 : 0;
    [NDAR.value, HNDAR.value] = [words.NDAR, high * words.HNDAR];
    if (this.#now.phase === "relink") {
      this.#followLink();
      return;
    }
    [SAR.value, HSAR.value, DAR.value, HDAR.value] = [words.SAR, high * words.HSAR, words.DAR, high * words.HDAR];
    BCR.COUNT.value = words.BCR;
    if (this.#options.report) this.#tell(diagnoseDescriptor(this.file.name, at, CDAR.value % DESCRIPTOR_SIZE, words));
    this.#beginSegment();
  }

  #beginSegment(): void {
    const count = this.file.registers.BCR.value;
    Object.assign(this.#now, { phase: "move", total: count });
    for (const end of this.#ends()) this.#tell(diagnoseHold(this.file.name, end, count));
  }

  #move(time: number): boolean {
    const { SAR, DAR, BCR } = this.file.registers;
    const now = this.#now;
    const [source, destination] = this.#ends();
    const lineTime = this.#lineTime(source) + this.#lineTime(destination);
    const length = Math.min(BCR.value, LINE * Math.floor((time - now.at) / lineTime));
    if (length === 0 && BCR.value > 0) return false;
    const { moved, failed } = move(source, destination, length);
    now.at += Math.ceil(moved / LINE) * lineTime;
    BCR.COUNT.value -= moved;
    if (!source.hold) SAR.value += moved;
    if (!destination.hold) DAR.value += moved;
    // The transfer may have written this channel's own registers.
    if (now.phase !== "move") return true;
    if (failed === source) this.#fail(this.#ends()[0], "source");
    else if (failed) this.#fail(this.#ends()[1], "destination");
    else if (BCR.value === 0) this.#endSegment();
    else return false;
    return true;
  }

  #endSegment(): void {
    const { DMR, DSR, CDAR } = this.file.registers;
    if (DMR.CTM.value) {
      this.#finish("idle");
      return;
    }
    if (CDAR.EOSIE.value) DSR.EOSI.value = 1;
    if (DMR.CC.value) this.#now.phase = "relink";
    else this.#followLink();
  }

  #followLink(): void {
    const { DMR, CDAR, HCDAR, NDAR, HNDAR } = this.file.registers;
    if (NDAR.EOTD.value) {
      this.#finish(DMR.PDE.value ? "wait" : "idle");
      return;
    }
    [CDAR.value, HCDAR.value] = [NDAR.value, HNDAR.value];
    this.#beginFetch();
  }

  #finish(phase: Phase): void {
    const { DMR, DSR } = this.file.registers;
    if (DMR.EOTIE.value) DSR.EOCAI.value = 1;
    this.#now.phase = phase;
  }

  #fail({ space, address }: End, role: string): void {
    const { DSR } = this.file.registers;
    DSR[space === "pci" ? "PE" : "LME"].value = 1;
    this.#now.phase = "idle";
    const where = `${space === "pci" ? "PCI" : "local"} address 0x${hex(address)}`;
    this.#tell(dmaError(`${this.file.name} stopped: nothing answers its ${role} at ${where}`));
  }

  #tell(finding: Finding | undefined): void {
    if (finding) this.#options.report?.(finding);
  }
}
