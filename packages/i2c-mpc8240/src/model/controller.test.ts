import { MICROSECOND, MILLISECOND } from "@dryboot/register-bus";
import { describe, expect, test } from "vitest";
import { EUMBBAR, rig } from "../../test/rig.ts";
import { sclDivider } from "./registers.ts";

const [MEN, MIEN, MSTA, MTX, TXAK, RSTA] = [0x80, 0x40, 0x20, 0x10, 0x08, 0x04];
const [MCF, MAAS, MBB, MAL, SRW, MIF, RXAK] = [0x80, 0x40, 0x20, 0x10, 0x04, 0x02, 0x01];

/** Controllers that are switched on, with the slave addresses 0x10, 0x11 and so on. */
function units(...dividers: number[]) {
  const bench = rig();
  const all = dividers.map((fdr, n) => {
    const { port, ...rest } = bench.unit();
    port.write("I2CFDR", 0x100 | fdr);
    port.write("I2CADR", (0x10 + n) << 1);
    port.write("I2CCR", MEN);
    /** Lets a byte's time pass, then takes the status and clears it. */
    const status = () => {
      bench.clock.advance(MILLISECOND);
      const value = port.read("I2CSR");
      port.write("I2CSR", 0);
      return value;
    };
    const address = (byte: number, repeat = 0) => {
      port.write("I2CCR", MEN | MSTA | MTX | repeat);
      port.write("I2CDR", byte);
    };
    return { ...rest, port, status, address };
  });
  return { ...bench, all };
}

describe("registers", () => {
  test("have their reset values, little-endian under a big-endian core", () => {
    const { core } = rig().unit();
    const words = [0, 4, 8, 12, 16].map((offset) => core.read(EUMBBAR + 0x3000 + offset, 4));
    expect(words).toEqual([0, 0x0010_0000, 0, 0x8100_0000, 0]);
  });

  test("keep only their own bits, and name a swapped value and a reserved bit", () => {
    const { unit, findings } = rig();
    const { core, port } = unit();
    core.write(EUMBBAR + 0x3008, 4, MEN);
    port.write("I2CADR", 0xffff);
    port.write("I2CSR", 0x77);
    expect([port.read("I2CCR"), port.read("I2CADR"), port.read("I2CSR")]).toEqual([0, 0xfe, MCF | RXAK]);
    expect(findings).toEqual(["byte-swapped", "reserved-bits"]);
  });
});

describe("the divider", () => {
  // As Linux has them: the filter's rate in the high byte, and the code in the low one.
  test.each([
    [0x0120, 160],
    [0x0123, 256],
    [0x0100, 288],
    [0x0601, 352],
    [0x0b03, 544],
    [0x3603, 800],
    [0x012b, 1024],
    [0x160a, 1664],
    [0x2b0e, 3328],
    [0x0137, 8192],
    [0x013f, 32768],
    [0x011f, 61440],
  ])("I2CFDR %i divides by %i", (value, divider) => {
    expect(sclDivider(value & 0x3f, value >> 8)).toBe(divider);
  });

  test("a byte takes nine clocks", () => {
    const { all, clock } = units(0x2b);
    const [{ port, address, status }] = all;
    address(0xae);
    status();
    port.write("I2CDR", 0);
    clock.advance(9 * 10_240 - 1);
    expect(port.read("I2CSR")).toBe(MBB);
    clock.advance(1);
    expect(port.read("I2CSR")).toBe(MCF | MBB | MIF);
  });

  test("changed during a transfer, it stalls the clock", () => {
    const { all, clock, findings, wire } = units(0x20);
    const [{ port, address }] = all;
    address(0xae);
    clock.advance(5 * MICROSECOND);
    port.write("I2CFDR", 0x121);
    clock.advance(600 * MICROSECOND);
    expect(wire()).toBe("S");
    clock.advance(100 * MICROSECOND);
    expect([wire(), findings]).toEqual(["S ae+", ["i2c-fdr-in-transfer"]]);
  });
});

describe("as master", () => {
  test("reads with a repeated START, a dummy read and TXAK", () => {
    const { all, wire, findings } = units(0x29);
    const [{ port, address, status }] = all;
    address(0xae);
    expect(status()).toBe(MCF | MBB | MIF);
    port.write("I2CDR", 0x42);
    status();
    address(0xaf, RSTA);
    status();
    expect(port.read("I2CCR")).toBe(MEN | MSTA | MTX);

    port.write("I2CCR", MEN | MSTA);
    expect(status()).toBe(MCF | MBB);
    expect(port.read("I2CDR")).toBe(0xaf);
    status();
    port.write("I2CCR", MEN | MSTA | TXAK);
    expect(port.read("I2CDR")).toBe(0x42);
    status();
    port.write("I2CCR", MEN);
    expect(port.read("I2CDR")).toBe(0x43);
    expect(status() & MBB).toBe(0);
    expect([wire(), findings]).toEqual(["S ae+ 42+ S af+ 42+ 43- P", []]);
  });

  test("RXAK says that nobody answered", () => {
    const [{ address, status }] = units(0x29).all;
    address(0x60);
    expect(status()).toBe(MCF | MBB | MIF | RXAK);
  });

  test("MIF interrupts only with MIEN, until it is cleared", () => {
    const { all, clock } = units(0x29);
    const [{ port, address, controller }] = all;
    address(0xae);
    clock.advance(MILLISECOND);
    expect(controller.interrupt.level).toBe(false);
    port.write("I2CCR", MEN | MIEN | MSTA | MTX);
    expect(controller.interrupt.level).toBe(true);
    port.write("I2CSR", 0);
    expect(controller.interrupt.level).toBe(false);
  });

  test("a byte written too soon is lost", () => {
    const { all, wire, findings } = units(0x29);
    const [{ port, address, status }] = all;
    address(0xae);
    port.write("I2CDR", 0x42);
    status();
    expect([wire(), findings]).toEqual(["S ae+", ["i2c-data-too-soon"]]);
  });

  test("waits for a slave that stretches the clock", () => {
    const { all, bus, eeprom } = units(0x29);
    const [{ port, address, status }] = all;
    bus.inject(eeprom, { stretch: 2.5 * MILLISECOND });
    address(0xae);
    status();
    port.write("I2CDR", 0);
    expect([status() & MIF, status() & MIF]).toEqual([0, MIF]);
  });

  test("clearing MEN lets go of the bus", () => {
    const { all, bus } = units(0x29);
    const [{ port, address, status }] = all;
    address(0xae);
    status();
    expect(bus.wires.scl).toBe(false);
    port.write("I2CCR", 0);
    expect([bus.wires.scl, bus.wires.sda, port.read("I2CSR")]).toEqual([true, true, MCF | RXAK]);
  });
});

describe("as slave", () => {
  test("receives, holding SCL until I2CDR is read", () => {
    const { all, wire } = units(0x29, 0x29);
    const [master, slave] = all;
    master.address(0x22);
    master.status();
    expect(slave.status()).toBe(MCF | MAAS | MBB | MIF);
    master.port.write("I2CDR", 0x5a);
    expect(master.status() & MIF).toBe(0);
    slave.port.write("I2CCR", MEN | TXAK);
    slave.port.read("I2CDR");
    expect(slave.status() & (MAAS | MIF)).toBe(MIF);
    expect(slave.port.read("I2CDR")).toBe(0x5a);
    expect([master.status() & RXAK, wire()]).toEqual([RXAK, "S 22+ 5a-"]);
  });

  test("transmits when SRW says so", () => {
    const [master, slave] = units(0x29, 0x29).all;
    master.address(0x23);
    expect(slave.status()).toBe(MCF | MAAS | MBB | SRW | MIF);
    slave.port.write("I2CCR", MEN | MTX);
    slave.port.write("I2CDR", 0xc3);
    master.port.write("I2CCR", MEN | MSTA | TXAK);
    master.port.read("I2CDR");
    expect(slave.status() & (MIF | RXAK)).toBe(MIF | RXAK);
    master.port.write("I2CCR", MEN);
    expect(master.port.read("I2CDR")).toBe(0xc3);
  });
});

describe("arbitration", () => {
  test.each([0x29, 0x20, 0x2c])("the lower address wins, against a master with divider %i", (fdr) => {
    const { all, wire } = units(0x29, fdr);
    const [winner, loser] = all;
    winner.address(0xae);
    loser.address(0xb0);
    expect(loser.status() & (MAL | MIF | MBB)).toBe(MAL | MIF | MBB);
    expect(loser.port.read("I2CCR") & MSTA).toBe(0);
    expect([winner.status(), wire()]).toEqual([MCF | MBB | MIF, "S ae+"]);
  });

  test("with one address, the data decides", () => {
    const { all, wire } = units(0x29, 0x29);
    for (const unit of all) unit.address(0xae);
    expect(all.map((unit) => unit.status() & MAL)).toEqual([0, 0]);
    all[0].port.write("I2CDR", 0x41);
    all[1].port.write("I2CDR", 0x40);
    expect([all.map((unit) => unit.status() & MAL), wire()]).toEqual([[MAL, 0], "S ae+ 40+"]);
  });

  test("a loser that the winner addresses becomes its slave", () => {
    const [winner, loser] = units(0x29, 0x29).all;
    winner.address(0x22);
    loser.address(0xae);
    expect(loser.status()).toBe(MCF | MAAS | MBB | MAL | MIF);
    expect(winner.status() & RXAK).toBe(0);
  });

  test("a START on a busy bus is lost, and so is a repeated START by a slave", () => {
    const { all, wire } = units(0x29, 0x29);
    const [first, second] = all;
    second.port.write("I2CCR", MEN | RSTA);
    expect(second.status() & MAL).toBe(MAL);
    first.address(0xae);
    first.status();
    second.address(0x20);
    expect([second.status() & (MAL | MIF), wire()]).toEqual([MAL | MIF, "S ae+"]);
  });
});
