import { Random } from "@dryboot/bytes";
import { DmaDriver, encodeDescriptor } from "@dryboot/dma-mpc8240";
import { EpicDriver } from "@dryboot/epic";
import { I2cDriver } from "@dryboot/i2c-mpc8240";
import { Clock, decodeState, encodeState, formatBusAccess, MICROSECOND, MILLISECOND, Ram } from "@dryboot/register-bus";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fuzz } from "#testing";
import { bytesAt, EUMBBAR, twoChips } from "../test/rig.ts";
import { Mpc824x, PciConfig } from "./index.ts";

describe("the address map", () => {
  test("from reset there is neither RAM nor a utilities block", () => {
    const chip = new Mpc824x({ variant: "mpc8240", clock: new Clock(), ram: new Ram({ size: 1 << 20 }) });
    expect([chip.bus.reach(0, 4), chip.bus.read(EUMBBAR + 0x300c, 4)]).toEqual([0, 0xffff_ffff]);
  });

  test("the variants differ in their identity and their UARTs", () => {
    const { host, agent, findings } = twoChips();
    expect([new PciConfig(host.bus).read(0), new PciConfig(host.bus, 13).read(0)]).toEqual([0x0006_1057, 0x0003_1057]);
    expect([host.bus.read(EUMBBAR + 0x4505, 1), host.bus.read(EUMBBAR + 0x4605, 1), findings]).toEqual([
      0x60,
      0x60,
      [],
    ]);
    expect([agent.bus.read(EUMBBAR + 0x4505, 1), findings]).toEqual([0, ["eumb-no-unit"]]);
  });

  test("an empty PCI slot reads as ones, and sets the master abort bit", () => {
    const { host } = twoChips();
    expect([new PciConfig(host.bus, 14).read(0), new PciConfig(host.bus).read(6, 2) & 0x2000]).toEqual([
      0xffff_ffff, 0x2000,
    ]);
  });

  test("the host sees the agent's RAM through LMBAR, byte for byte", () => {
    const { host, agent, windows } = twoChips();
    expect(bytesAt(host, windows.lmbar + 5, 9)).toBe(bytesAt(agent, 5, 9));
    host.bus.write(windows.lmbar, 4, 0x1122_3344);
    expect(agent.bus.read(0, 4)).toBe(0x1122_3344);
  });

  test("a trace names units, registers and fields, across PCI too", () => {
    const { host, windows } = twoChips();
    const lines: string[] = [];
    host.bus.trace = (access) => lines.push(formatBusAccess(access));
    host.bus.write(EUMBBAR + 0x3008, 4, 0xc000_0000);
    host.bus.read(EUMBBAR + 0x4505, 1);
    host.bus.write(windows.pcsrbar + 0x220, 4, 0x0001_0000);
    expect(lines).toEqual([
      "W32 fc003008 c0000000  eumb i2c I2CCR MEN MIEN",
      "R8  fc004505       60  eumb duart uart1 LSR THRE TEMT",
      "W32 80400220 00010000  pci-memory pcsr dma1 BCR COUNT=0x100",
    ]);
  });
});

test.each([0, 1])("UART %i interrupts through EPIC", (n) => {
  const { host, clock } = twoChips();
  const base = EUMBBAR + 0x4500 + 0x100 * n;
  const epic = new EpicDriver(host.bus, EUMBBAR);
  const causes: number[] = [];
  epic.connect(n ? "uart2" : "uart1", () => causes.push(host.bus.read(base + 2, 1) & 15));
  epic.takeInterrupts(host.epic.interrupt, clock);
  host.bus.write(base + 1, 1, 2);
  clock.advance(MILLISECOND);
  expect(causes).toEqual([2]);
});

test("state saved at any moment of a DMA chain, an I2C contest and a character resumes to the same result", () => {
  const format = { kind: "test", version: 1 };
  const stateOf = ({ parts }: ReturnType<typeof twoChips>) => parts.map((part) => part.saveState());
  fc.assert(
    fc.property(fc.nat(120 * MICROSECOND), (moment) => {
      const [first, second] = [twoChips(), twoChips()];
      const { host, agent, windows } = first;
      const next = { address: 0x3_0020, type: "local-pci" };
      host.bus.writeBytes(0x3_0000, encodeDescriptor({ source: 0, destination: 0x1_0000, count: 0x2000, next }));
      host.bus.writeBytes(0x3_0020, encodeDescriptor({ source: 0x1_0000, destination: windows.lmbar, count: 0x2000 }));
      new DmaDriver(host.bus, { eumbbar: EUMBBAR }, 0).buildDescriptor(
        { address: 0x3_0000 },
        { start: true, mode: { EOTIE: 1 } },
      );
      const epic = new EpicDriver(host.bus, EUMBBAR);
      for (const source of ["dma0", "i2c", "timer1"]) epic.connect(source, () => {});
      epic.startTimer(1, 777);
      for (const [n, chip] of [host, agent].entries()) {
        const driver = new I2cDriver(chip.bus, EUMBBAR);
        driver.init({ fdr: 0x29 + n, address: 1 + n, interrupts: true });
        driver.put(0x57 + n, new Uint8Array());
      }
      host.bus.write(EUMBBAR + 0x4500, 1, 0x41);
      first.clock.advance(moment);

      const { state } = decodeState(format, encodeState(format, stateOf(first)));
      for (const [i, part] of second.parts.entries()) part.restoreState(state[i]);
      for (const { clock } of [first, second]) clock.advance(MILLISECOND);
      expect(Buffer.compare(encodeState(format, stateOf(second)), encodeState(format, stateOf(first)))).toBe(0);
      expect(bytesAt(second.agent, 0, 0x2000)).toBe(bytesAt(host, 0, 0x2000));
      const statuses = [second.host, second.agent].map(({ i2c }) => i2c.file.registers.I2CSR.value);
      expect(statuses).toEqual([0xa2, 0xb2]);
    }),
    { numRuns: 25 },
  );
});

test("fuzz: no sequence of register accesses throws or stalls the host", async () => {
  const offsets = [0x1100, 0x1200, 0x3000, 0x4500, 0x4_1020, 0x4_1180, 0x5_1020, 0x6_0080, 0x2300];
  const run = (script: Uint8Array) => {
    const { host, agent, clock } = twoChips();
    for (let at = 0; at + 8 <= script.length; at += 8) {
      const [unit, register, action, pause] = script.subarray(at);
      const { bus } = action & 8 ? agent : host;
      const [address, size] = [
        EUMBBAR + offsets[unit % offsets.length] + 4 * (register % 13),
        4 >> ((action >> 4) % 3),
      ];
      if (action % 4 === 0) bus.read(address, size);
      else bus.write(address, size, Buffer.from(script).readUint32BE(at + 4));
      clock.advance(2 ** (pause % 32));
    }
  };
  await fuzz(
    [1, 2, 3, 4].map((seed) => new Random(seed).bytes(2400)),
    run,
    { runs: 40, refusals: [] },
  );
});
