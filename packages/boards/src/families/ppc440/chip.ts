import { hex, InputError } from "@dryboot/bytes";
import {
  type BoardSetup,
  exposeRam,
  MAX_RAM,
  Mmu,
  PciCard,
  type PciHooks,
  Ppc440,
  SpdError,
  type Started,
  startPci,
  startUp,
  startUpFailed,
} from "@dryboot/ppc440";
import { BusError, Ram } from "@dryboot/register-bus";
import { type BoardDescription, boardInfo } from "../../description.ts";
import type { Wiring } from "../../wiring.ts";
import type { Ppc440Parts } from "./index.ts";

type About = NonNullable<BoardDescription["ppc440"]>;

function setupOf({ description, info }: Wiring, about: About): BoardSetup {
  const { architecture, ram, i2c } = description;
  const [{ base, size } = { base: 0, size: 0 }] = ram;
  if (architecture !== "powerpc" || description.mpc824x)
    throw new RangeError("a PowerPC 440 needs the architecture powerpc, and no other chip");
  if (ram.length > 1 || base !== 0) throw new RangeError("a PowerPC 440 takes one bank of RAM, at 0");
  if (!about.spd && !(size >= 2 ** 23 && size <= 2 ** 30 && Number.isInteger(Math.log2(size)))) {
    throw new RangeError("without ppc440.spd, RAM is a power of two from 8 MiB to 1 GiB");
  }
  const baudRate = Number(info.environment.defaults.baudrate) || 115200;
  return {
    ...about,
    serial: { baudRate, externalClock: about.serialClock, softwareFifo: about.softwareFifo },
    i2cHertz: i2c?.[0]?.hertz,
    memory: about.spd ? { spd: about.spd } : { size },
  };
}

/** Other families place devices such as flash at virtual addresses. Each goes where the board's table maps that. */
function adoptDevices({ bus }: Wiring, { plb }: Ppc440, { tlb }: About): void {
  const table = new Mmu(plb);
  for (const entry of tlb) table.add(entry);
  for (const { base, device } of bus.mappings) {
    const physical = table.translate(Number(base));
    if (physical === undefined) throw new RangeError(`no TLB entry maps ${device.name} at 0x${hex(base)}`);
    plb.map(physical, device);
  }
}

/** Start-up runs before the shell exists, as the shell must know the size of RAM. A hang is shown when the shell starts. */
function start(wiring: Wiring, chip: Ppc440, setup: BoardSetup): Started | undefined {
  try {
    return startUp(chip, setup);
  } catch (error) {
    if (!(error instanceof SpdError || error instanceof BusError)) throw error;
    wiring.onStart((shell) => {
      shell.print(error instanceof SpdError ? `${error.message}\n` : "\n");
      shell.print("### ERROR ### Please RESET the board ###\n");
      const fix = error instanceof BusError ? "Make `ppc440.tlb` map each of the board's bases." : undefined;
      shell.report(startUpFailed(`Start-up hangs: ${error.message.replaceAll("\n", " ")}`, fix));
      shell.halt({ outcome: "hang" });
    }, true);
    return undefined;
  }
}

function wirePci(wiring: Wiring, parts: Ppc440Parts, pci: NonNullable<About["pci"]>, ramSize: number): void {
  for (const card of pci.cards ?? []) parts.chip.pci.plug(card.slot, new PciCard(card));
  const hooks: PciHooks = {
    preInit: pci.externalArbiter ? () => true : undefined,
    targetInit: pci.exposeRam ? (controller) => exposeRam(controller, ramSize) : undefined,
    isHost: () => pci.host ?? true,
    ...wiring.host.pciHooks,
  };
  wiring.onEnvironment((shell) => {
    try {
      parts.pci = startPci(parts.chip, { ...pci, hooks }, (text) => shell.print(text));
    } catch (error) {
      if (!(error instanceof BusError)) throw error;
      shell.crash(error);
    }
  });
}

async function assemble(wiring: Wiring, about: About): Promise<Ppc440Parts> {
  const { description, clock, report, bus, info } = wiring;
  const setup = setupOf(wiring, about);
  wiring.ram.splice(0);
  const ram = wiring.retained("ddr", () => new Ram({ size: MAX_RAM }));
  const chip = new Ppc440({ ...about, clock, report, ram, i2c: (await wiring.parts.i2cBuses?.())?.[0] });
  wiring.keep("ppc440", chip);
  adoptDevices(wiring, chip, about);
  const started = start(wiring, chip, setup);
  const parts: Ppc440Parts = { chip, started };
  const { banks, reserved } = boardInfo(
    { ...description, ram: [{ base: 0, size: started?.ramSize ?? 0 }] },
    info.version,
  );
  Object.assign(wiring.parts, { consoleBus: chip.mmu, boardInfo: { banks, reserved } });
  if (!started) return parts;

  if (bus.trace) chip.plb.trace = (access) => bus.trace?.(access);
  wiring.parts.i2cController = { adapter: started.i2c, errorCode: 1 };
  wiring.onStart((shell) => {
    chip.uarts[0].onTransmit = (byte) => shell.print(String.fromCharCode(byte));
  });
  if (about.pci) wirePci(wiring, parts, about.pci, started.ramSize);
  wiring.addCommands(async () => {
    const { addrmapCommand, dcrCommands, irqinfoCommand, pciCommand } = await import("@dryboot/ppc440/commands");
    const pci = about.pci ? [pciCommand(() => parts.pci)] : [];
    return [
      addrmapCommand(() => chip.mmu.entries),
      irqinfoCommand(started.interrupts),
      ...dcrCommands(chip.dcr),
      ...pci,
    ];
  });
  return parts;
}

export async function wireChip(wiring: Wiring, about: About): Promise<Ppc440Parts> {
  try {
    return await assemble(wiring, about);
  } catch (error) {
    throw error instanceof RangeError ? new InputError(`board ${wiring.description.name}: ${error.message}`) : error;
  }
}
