import { formatBusAccess, MILLISECOND } from "@dryboot/register-bus";
import { expect, test } from "vitest";
import { EUMBBAR, rig } from "../../test/rig.ts";
import { I2cCycleDriver } from "../index.ts";

function cycles() {
  const bench = rig();
  const { core } = bench.unit();
  const writes: string[] = [];
  core.trace = (access) => access.kind === "write" && writes.push(formatBusAccess(access).slice(27));
  const driver = new I2cCycleDriver(core, EUMBBAR, bench.clock);
  const send = (...bytes: number[]) =>
    bytes.every((byte) => {
      driver.write(byte);
      return driver.ackIn() && driver.acknowledged;
    });
  return { ...bench, driver, send, writes };
}

test("init disables the unit, sets divider and address, and enables it", () => {
  const { driver, writes } = cycles();
  driver.init();
  expect(writes).toEqual(["I2CCR", "I2CFDR DFFSR=0x10 FDR=0x29", "I2CADR ADDR=0x1", "I2CCR MEN"]);
});

test("writes a byte of the EEPROM and reads it back, cycle by cycle", () => {
  const { driver, send, clock, wire, writes, findings } = cycles();
  driver.init();
  expect(driver.start() && send(0xae, 0x20, 0x5a)).toBe(true);
  driver.stop();
  clock.advance(5 * MILLISECOND);

  writes.length = 0;
  expect(driver.start() && send(0xae, 0x20) && driver.start() && send(0xaf)).toBe(true);
  expect(driver.read()).toBe(0x5a);
  driver.stop();
  expect(driver.knownState()).toBe(true);
  expect(writes.filter((write) => !write.startsWith("I2CSR"))).toEqual([
    "I2CCR MEN MSTA MTX",
    "I2CDR DATA=0xae",
    "I2CDR DATA=0x20",
    "I2CCR MEN MSTA MTX RSTA",
    "I2CDR DATA=0xaf",
    "I2CCR MEN MSTA TXAK",
    "I2CCR MEN",
  ]);
  // The real read starts one more byte, which the EEPROM has no part in.
  expect([wire(), findings]).toEqual(["S ae+ 20+ 5a+ P S ae+ 20+ S af+ 5a- ff- P", []]);
});

test("gives up on a busy bus, and on a byte that never ends", () => {
  const { driver, bus } = cycles();
  driver.init();
  bus.jam({ line: "sda", clocks: 1 });
  expect([driver.knownState(), driver.start(), driver.ackIn()]).toEqual([false, false, false]);
});
