import type { Machine } from "@dryboot/boards";
import { decodeUtf8 } from "@dryboot/bytes";
import { decodeWaveform, encodeVcd, type I2cSample, type I2cSymbol } from "@dryboot/i2c-mpc8240";
import { RegisterFile, type RegisterMap } from "@dryboot/register-bus";
import type { Bench } from "./bench.ts";

const MAX_TRANSFERS = 200;
/** About a hundred bytes. */
const MAX_SAMPLES = 2400;

type Chip = NonNullable<Machine["parts"]["mpc824x"]>["chip"];

export interface HardwareState {
  /** The board's time, in nanoseconds. */
  readonly time: number;
  readonly units: readonly string[];
  /** The unit that was asked for, or else the first. */
  readonly unit?: { readonly name: string; readonly map: RegisterMap; readonly values: Record<string, number> };
  readonly dma: readonly Chip["dma"][number]["progress"][];
  readonly interrupts: Chip["epic"]["status"];
  /** For each I2C bus, a number that changes with its waveform. */
  readonly i2c: readonly number[];
  readonly buttons: readonly { readonly label: string; readonly pressed: boolean }[];
  readonly leds: readonly { readonly label: string; readonly lit: boolean }[];
}

/** From a START to its STOP. */
export interface Transfer {
  readonly symbols: readonly I2cSymbol[];
}

/** The register files that a device holds, itself or in its units. Reading them this way has no side effects. */
function* filesIn(value: unknown, seen: Set<unknown>, depth = 3): Generator<RegisterFile> {
  if (typeof value !== "object" || value === null || seen.has(value) || ArrayBuffer.isView(value)) return;
  seen.add(value);
  if (value instanceof RegisterFile) return yield value;
  const parts = "files" in value && Array.isArray(value.files) ? value.files : Object.values(value);
  if (depth > 0 && parts.length <= 64) for (const part of parts) yield* filesIn(part, seen, depth - 1);
}

function unitsOf({ devices }: Machine): Map<string, RegisterFile> {
  const [units, seen] = [new Map<string, RegisterFile>(), new Set()];
  for (const [owner, device] of devices) {
    for (const file of filesIn(device, seen))
      units.set(units.has(file.name) ? `${owner} ${file.name}` : file.name, file);
  }
  return units;
}

/** An inspector on the board at the console. */
export class Hardware {
  readonly #bench: Bench;

  constructor(bench: Bench) {
    this.#bench = bench;
  }

  async state(wanted: string): Promise<HardwareState | undefined> {
    const { machine } = this.#bench;
    if (!machine) return undefined;
    const units = unitsOf(machine);
    const [name = ""] = units.has(wanted) ? [wanted] : units.keys();
    const [file, chip] = [units.get(name), machine.parts.mpc824x?.chip];
    const { buttons = [], leds = [] } = (await machine.parts.panel?.()) ?? {};
    return {
      buttons: buttons.map(({ label, pressed }) => ({ label: decodeUtf8(label), pressed })),
      leds: leds.map(({ label, lit }) => ({ label: decodeUtf8(label), lit: lit.level })),
      time: machine.clock.now,
      units: [...units.keys()],
      unit: file && { name, map: file.map, values: file.saveState() },
      dma: chip?.dma.map(({ progress }) => progress) ?? [],
      interrupts: chip?.epic.status ?? [],
      i2c: (await this.#waveforms()).map((samples) => samples.at(-1)?.time ?? 0),
    };
  }

  /** Holds a button down, or lets it go. It stays so over a reset. */
  async press(button: number, pressed: boolean): Promise<void> {
    (await this.#bench.machine?.parts.panel?.())?.buttons[button]?.press(pressed);
  }

  /** The latest transfers on a bus, oldest first. */
  async transfers(bus: number): Promise<Transfer[]> {
    const transfers: I2cSymbol[][] = [];
    for (const symbol of decodeWaveform((await this.#waveforms())[bus] ?? [])) {
      const open = transfers.at(-1);
      if (open && open.at(-1)?.kind !== "stop") open.push(symbol);
      else if (symbol.kind === "start") transfers.push([symbol]);
    }
    return transfers.slice(-MAX_TRANSFERS).map((symbols) => ({ symbols }));
  }

  /** The lines of a bus between two times, beginning with how they stood before. */
  async waveform(bus: number, start: number, end: number): Promise<I2cSample[]> {
    const samples = (await this.#waveforms())[bus] ?? [];
    const first = Math.max(0, samples.findIndex(({ time }) => time >= start) - 1);
    return samples.slice(first, first + MAX_SAMPLES).filter(({ time }) => time <= end);
  }

  async vcd(): Promise<File> {
    return new File([encodeVcd(...(await this.#waveforms()))], "i2c.vcd");
  }

  async #waveforms(): Promise<(readonly I2cSample[])[]> {
    return ((await this.#bench.machine?.parts.i2cRecorders?.()) ?? []).map(({ samples }) => samples);
  }
}
