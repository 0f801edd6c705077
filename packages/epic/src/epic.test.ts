import { AddressSpace, Clock, type Finding, MICROSECOND, MILLISECOND, SECOND } from "@dryboot/register-bus";
import { describe, expect, test } from "vitest";
import { Epic, EpicDriver, type EpicSetup, openPicNumber } from "./index.ts";

const EUMBBAR = 0xfc00_0000;
const SPURIOUS = 0xff;

/** A timer tick is 80 ns. */
function rig(setup?: EpicSetup) {
  const clock = new Clock();
  const findings: string[] = [];
  const epic = new Epic({ clock, frequency: 100e6, uarts: true, report: ({ code }: Finding) => findings.push(code) });
  const bus = new AddressSpace({ addressBits: 32, byteOrder: "little" });
  bus.map(EUMBBAR + 0x4_0000, epic.file);
  const driver = new EpicDriver(bus, EUMBBAR);
  if (setup) driver.init(setup);
  const { registers } = driver;
  return {
    clock,
    epic,
    bus,
    driver,
    registers,
    findings,
    acknowledge: () => registers.read("IACK"),
    end: () => registers.write("EOI", 0),
    /** Raises a pin whose vector is its number, as an active-high level. */
    raise(pin: number, PRIORITY: number) {
      registers.set(`IVPR${pin}`, { P: 1, S: 1, PRIORITY, VECTOR: pin });
      epic.input(`irq${pin}`).set(true);
    },
  };
}

describe("modes", () => {
  test("from reset, IRQ0 passes through, and internal sources leave the chip", () => {
    const { epic, acknowledge } = rig();
    epic.input("i2c").set(true);
    expect([epic.interrupt.level, epic.localInterrupt.level]).toEqual([false, true]);
    epic.input("irq0").set(true);
    expect([epic.interrupt.level, acknowledge()]).toEqual([true, SPURIOUS]);
  });

  test("direct mode has five pins", () => {
    const { raise, acknowledge } = rig({ mode: "direct" });
    raise(5, 9);
    raise(4, 8);
    expect(acknowledge()).toBe(4);
  });

  test("serial mode has sixteen, and sees them at the end of a frame", () => {
    const { raise, acknowledge, clock, epic } = rig({ mode: "serial", clockRatio: 2 });
    raise(15, 8);
    clock.advance(639);
    expect(epic.interrupt.level).toBe(false);
    clock.advance(1);
    expect(acknowledge()).toBe(15);
  });

  test("a reset masks everything and ends what is in service", () => {
    const { raise, acknowledge, registers, epic } = rig({});
    raise(1, 8);
    acknowledge();
    registers.update("GCR", { R: 1 });
    expect([registers.read("GCR"), registers.read("IVPR1"), registers.read("PCTPR")]).toEqual([1 << 29, 2 ** 31, 15]);
    expect(epic.status.filter(({ inService }) => inService)).toEqual([]);
  });
});

test.each([
  ["low", [true, false, true]],
  ["high", [false, true, false]],
  ["falling", [false, false, true]],
  ["rising", [false, true, true]],
])("a pin that triggers on %s, as it goes low, high and low", (trigger, expected) => {
  const { driver, epic } = rig({});
  driver.connect("irq2", () => {}, { trigger });
  const requests = [false, true, false].map((level) => {
    epic.input("irq2").set(level);
    return epic.interrupt.level;
  });
  expect(requests).toEqual(expected);
});

describe("priorities", () => {
  test("only a higher one nests, and EOI unwinds", () => {
    const { raise, acknowledge, end, epic } = rig({});
    raise(0, 5);
    expect(acknowledge()).toBe(0);
    raise(1, 5);
    expect(epic.interrupt.level).toBe(false);
    raise(2, 6);
    expect(acknowledge()).toBe(2);
    for (const pin of ["irq0", "irq2"]) epic.input(pin).set(false);
    end();
    expect(epic.interrupt.level).toBe(false);
    end();
    expect(acknowledge()).toBe(1);
  });

  test("the task priority holds back its equals, and 0 never interrupts", () => {
    const { raise, driver, epic } = rig({});
    raise(1, 0);
    expect(epic.interrupt.level).toBe(false);
    driver.setTaskPriority(7);
    raise(0, 7);
    expect(epic.interrupt.level).toBe(false);
    driver.setTaskPriority(6);
    expect(epic.interrupt.level).toBe(true);
  });

  test("a level that has gone gives the spurious vector", () => {
    const { raise, epic, registers, acknowledge } = rig({});
    registers.write("SVR", 0x7e);
    raise(0, 5);
    epic.input("irq0").set(false);
    expect(acknowledge()).toBe(0x7e);
  });

  test("the activity bit lasts from request to EOI, even if the source is masked", () => {
    const { raise, registers, acknowledge, end } = rig({});
    raise(0, 5);
    acknowledge();
    registers.update("IVPR0", { M: 1 });
    expect(registers.get("IVPR0").A).toBe(1);
    end();
    expect(registers.get("IVPR0").A).toBe(0);
  });

  test("a missing EOI is named", () => {
    const { raise, acknowledge, clock, findings } = rig({});
    raise(0, 5);
    acknowledge();
    clock.advance(SECOND);
    expect(findings).toEqual(["missing-eoi"]);
  });
});

describe("timers", () => {
  test.each([0, 1, 2, 3])("timer %i counts down, reloads, toggles and interrupts", (n) => {
    const { driver, registers, clock, epic } = rig({});
    driver.connect(`timer${n}`, () => {});
    driver.startTimer(n, 100);
    clock.advance(80 * 99);
    expect([registers.get(`GTCCR${n}`), epic.interrupt.level]).toEqual([{ T: 0, COUNT: 1 }, false]);
    clock.advance(80 * 11);
    expect([registers.get(`GTCCR${n}`), epic.interrupt.level]).toEqual([{ T: 1, COUNT: 90 }, true]);
    driver.stopTimer(n);
    clock.advance(SECOND);
    expect(registers.get(`GTCCR${n}`).COUNT).toBe(90);
  });

  test("one that nobody serves sets no alarms", () => {
    const { driver, clock } = rig({});
    driver.startTimer(0, 1);
    clock.advance(MICROSECOND);
    expect(clock.nextDeadline).toBe(Infinity);
  });
});

describe("the driver", () => {
  test("runs handlers as time passes, and lets a higher priority into a slow one", () => {
    const { driver, epic, clock } = rig({});
    const log: string[] = [];
    const slow = () => {
      log.push("begin");
      clock.advance(2.5 * MILLISECOND);
      epic.input("i2c").set(false);
      log.push("end");
    };
    driver.takeInterrupts(epic.interrupt, clock);
    driver.connect("i2c", slow, { priority: 3 });
    driver.connect("timer0", () => log.push("tick"), { priority: 9 });
    driver.startTimer(0, 12_500);
    epic.input("i2c").set(true);
    clock.advance(3.5 * MILLISECOND);
    expect(log).toEqual(["begin", "tick", "tick", "end", "tick"]);
    expect(driver.registrations.map(({ name, count }) => [name, count])).toEqual([
      ["slow", 1],
      ["timer0", 3],
    ]);
  });

  test("masks a source that has no handler", () => {
    const { driver, raise, epic } = rig({});
    raise(3, 5);
    expect([driver.serviceInterrupt(), epic.interrupt.level, driver.serviceInterrupt()]).toEqual([3, false, undefined]);
  });
});

test.each([
  ["uart1", 137],
  ["irq4", 20],
  ["i2c", 129],
])("an OpenPIC driver reaches %s as source %i", (name, number) => {
  const { bus, epic, acknowledge, findings } = rig({});
  const [level, activeHigh, priority] = [1 << 22, 1 << 23, 8 << 16];
  const slot = EUMBBAR + 0x4_0000 + 0x1_0000 + 0x20 * number;
  bus.write(slot, 4, level | activeHigh | priority | number);
  bus.write(slot + 0x10, 4, 1);
  epic.input(name).set(true);
  expect([openPicNumber(name), acknowledge(), findings]).toEqual([number, number, []]);
});
