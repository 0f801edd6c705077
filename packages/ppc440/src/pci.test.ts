import { expect, test } from "vitest";
import { BOOTSTRAP, MIB, PAE, PISE, rig, SLOT0, spd, straps } from "../test/rig.ts";
import { exposeRam, PciCard, type PciHooks, startPci } from "./index.ts";

const [BASE, MEMORY] = [0xd000_0000, 0x8000_0000];
const [COMMAND, BAR0, BAR1, LINE] = [0x04, 0x10, 0x14, 0x3c];

/** Starts a board with a card in slot 2. `strap` is left out for a board with no bootstrap EEPROM. */
function started(hooks: PciHooks, strap?: number) {
  const bench = rig({ [SLOT0]: spd(), ...(strap === undefined ? {} : { [BOOTSTRAP]: straps(strap) }) });
  const bars = [{ size: MIB }, { size: 0x40, io: true }];
  bench.chip.pci.plug(2, new PciCard({ vendorId: 0x8086, deviceId: 0x1229, classCode: 0x02_0000, bars }));
  bench.start();
  let printed = "";
  const setup = {
    base: BASE,
    memoryBase: MEMORY,
    targetBase: MEMORY,
    subsystemVendorId: 0x10e8,
    subsystemId: 0xcafe,
    hooks,
  };
  const controller = startPci(bench.chip, setup, (text) => {
    printed += text;
  });
  return { ...bench, controller, printed };
}
const strapped = (hooks: PciHooks = {}) => started(hooks, PAE | PISE);

test.each([
  ["PISE is not set", PAE],
  ["the chip has its default straps", undefined],
])("when %s, start-up says so and calls no hook", (_, strap) => {
  const { controller, printed } = started({ preInit: () => expect.unreachable() }, strap);
  expect([controller, printed]).toEqual([undefined, "PCI: CPC0_STRP1[PISE] not set.\nPCI: Configuration aborted.\n"]);
});

test("by default there are an I/O space at 0 and 256 MiB of memory, and cards answer in both", () => {
  const { controller, chip, findings } = strapped();
  expect(controller.regions).toEqual([
    { kind: "io", busAddress: 0, address: 0xd800_0000, size: 0x1_0000 },
    { kind: "memory", busAddress: MEMORY, address: MEMORY, size: 256 * MIB },
  ]);
  expect([controller.read(2, BAR0), controller.read(2, BAR1)]).toEqual([MEMORY, 0x1001]);
  chip.mmu.write(MEMORY, 4, 0x1122_3344);
  chip.mmu.write(0xd800_1000, 1, 0x55);
  expect([chip.pci.memory.read(MEMORY, 4), chip.pci.io.read(0x1000, 1), findings]).toEqual([0x4433_2211, 0x55, []]);
  expect([chip.mmu.read(MEMORY + MIB, 4), findings]).toEqual([0xffff_ffff, ["pcix-master-abort"]]);
});

test("pre-init may change the regions and route interrupts", () => {
  const { controller } = strapped({
    preInit(own) {
      own.regions[1] = { kind: "memory", busAddress: MEMORY + 16 * MIB, address: MEMORY + 16 * MIB, size: MIB };
      own.routeInterrupt = (slot) => 22 + slot;
      return true;
    },
  });
  expect([controller.read(2, BAR0), controller.read(2, LINE, 1)]).toEqual([MEMORY + 16 * MIB, 24]);
});

test("pre-init may abort; the default does without the arbiter, and a board with its own need not", () => {
  const aborted = "PCI: Board-specific initialization failed.\nPCI: Configuration aborted.\n";
  expect(strapped({ preInit: () => false }).printed).toBe(aborted);
  expect(started({}, PISE).printed).toBe(`PCI: PCI Arbiter disabled!\n${aborted}`);
  expect(started({ preInit: () => true }, PISE).controller.devices).toHaveLength(1);
});

test("target init may show RAM to the cards; the subsystem IDs and host configuration follow it", () => {
  expect(strapped().chip.pci.memory.reach(0, 4)).toBe(0);
  const { chip, controller } = strapped({ targetInit: (own) => exposeRam(own, 128 * MIB) });
  chip.pci.memory.write(0x100, 1, 0x77);
  const { bridge } = controller;
  expect([
    chip.mmu.read(0x100, 1),
    bridge.read("SBSYSVID"),
    bridge.read("SBSYSID"),
    bridge.get("BRDGOPT2").EHC,
  ]).toEqual([0x77, 0x10e8, 0xcafe, 1]);
});

test("master init takes the place of the default window", () => {
  const { chip } = strapped({
    masterInit({ bridge }) {
      bridge.write("POM1LAH", 3);
      bridge.write("POM1LAL", 16 * MIB);
      bridge.write("POM1PCIAL", MEMORY);
      bridge.write("POM1SA", 2 ** 32 - MIB + 1);
    },
  });
  chip.mmu.write(MEMORY + 16 * MIB, 1, 0x77);
  expect([chip.mmu.reach(MEMORY, 1), chip.pci.memory.read(MEMORY, 1)]).toEqual([0, 0x77]);
});

test("a board that decides at run time that it is not the host leaves the bus alone", () => {
  const { controller, printed } = strapped({ isHost: () => false });
  expect([controller.devices, printed, controller.bridge.get("BRDGOPT2").EHC]).toEqual([[], "", 1]);
  controller.bridge.update("CMD", { MASTER: 1 });
  expect(controller.read(2, COMMAND, 2)).toBe(0);
});
