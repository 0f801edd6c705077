import { MILLISECOND, PowerCut, SECOND } from "@dryboot/register-bus";
import { describe, expect, test } from "vitest";
import { rig } from "../../test/rig.ts";
import { Ds1337, Lm75, WriteOnlyDevice } from "../index.ts";

describe("a 24Cxx EEPROM", () => {
  test("ignores its address until a write is over", () => {
    const { pins, clock } = rig();
    const { read, write } = pins();
    write(0x57, 0x10, 0xaa, 0xbb);
    expect(read(0x57, [0x10], 3)).toBe("no-acknowledge");
    clock.advance(5 * MILLISECOND);
    expect(read(0x57, [0x10], 3)).toEqual([0xaa, 0xbb, 0x12]);
  });

  test("wraps a write within its page", () => {
    const { pins, stored, findings } = rig();
    pins().write(0x57, 6, 0xa0, 0xa1, 0xa2);
    expect(stored(0, 9)).toEqual([0xa2, 1, 2, 3, 4, 5, 0xa0, 0xa1, 8]);
    expect(findings).toEqual(["eeprom-page-wrap"]);
  });

  test("wraps a read around the whole part, and goes on from there", () => {
    const { read } = rig().pins();
    expect([read(0x57, [0xfe], 3), read(0x57, [], 1)]).toEqual([[0xfe, 0xff, 0], [1]]);
  });

  test("acknowledges a protected write, and drops it", () => {
    const { pins, stored, findings } = rig({ writeProtect: true });
    expect([pins().write(0x57, 1, 0xaa), stored(1, 1), findings]).toEqual([undefined, [1], ["eeprom-write-protected"]]);
  });

  test("abandons a write that a repeated START ends", () => {
    const { pins, stored } = rig();
    pins().read(0x57, [1, 0xaa], 1);
    expect(stored(1, 1)).toEqual([1]);
  });

  test("a 24C08 takes four bus addresses", () => {
    const { pins, stored } = rig({ size: 1024, address: 0x50 });
    const { write } = pins();
    expect([write(0x54), write(0x53, 2, 0xaa), stored(0x302, 1)]).toEqual(["no-acknowledge", undefined, [0xaa]]);
  });

  test("a 24C256 takes two offset bytes", () => {
    const { pins, stored } = rig({ size: 32768 });
    pins().write(0x57, 0x12, 0x34, 0xaa);
    expect(stored(0x1234, 1)).toEqual([0xaa]);
  });

  test("a power cut tears the page that is being written, and no other", () => {
    const { pins, storage, stored } = rig();
    storage.watcher = { operate: () => ({ when: "during", seed: 1 }) };
    expect(() => pins().write(0x57, 8, 0xaa)).toThrow(PowerCut);
    expect(stored(8, 8)).not.toEqual([0xaa, 9, 10, 11, 12, 13, 14, 15]);
    expect([stored(7, 1), stored(16, 1)]).toEqual([[7], [16]]);
  });
});

describe("a DS1337", () => {
  function clockChip(time: string) {
    const { bus, clock, pins } = rig();
    bus.attach(new Ds1337({ clock, time: new Date(time) }));
    return { clock, ...pins() };
  }

  test("counts virtual time into a leap day", () => {
    const { clock, read } = clockChip("2004-02-28T23:59:58Z");
    expect(read(0x68, [0], 7)).toEqual([0x58, 0x59, 0x23, 7, 0x28, 0x02, 0x04]);
    clock.advance(3 * SECOND);
    expect(read(0x68, [0], 7)).toEqual([0x01, 0x00, 0x00, 1, 0x29, 0x02, 0x04]);
  });

  test("can be set, in 12-hour mode", () => {
    const { clock, read, write } = clockChip("2000-01-01T00:00:00Z");
    write(0x68, 0, 0x59, 0x59, 0x40 | 0x11);
    clock.advance(SECOND);
    expect(read(0x68, [0], 3)).toEqual([0, 0, 0x40 | 0x20 | 0x12]);
  });

  test("stands still with its oscillator off, and flags that", () => {
    const { clock, read, write } = clockChip("2000-01-01T00:00:00Z");
    write(0x68, 0x0e, 0x80);
    clock.advance(9 * SECOND);
    expect(read(0x68, [0x0f], 2)).toEqual([0x80, 0]);
  });
});

describe("an LM75", () => {
  test.each([
    [125, [0x7d, 0x00]],
    [0.5, [0x00, 0x80]],
    [-0.5, [0xff, 0x80]],
    [-55, [0xc9, 0x00]],
  ])("reads %d degrees", (celsius, bytes) => {
    const { bus, pins } = rig();
    bus.attach(new Lm75({ celsius }));
    expect(pins().read(0x48, [0], 2)).toEqual(bytes);
  });

  test("pulls its output low above the limit, until below the hysteresis", () => {
    const { bus, pins } = rig();
    const sensor = bus.attach(new Lm75());
    pins().write(0x48, 3, 78, 0);
    const levels = [78, 79, 76, 74].map((celsius) => {
      sensor.celsius = celsius;
      return sensor.overTemperature.level;
    });
    expect(levels).toEqual([true, false, false, true]);
  });
});

test("a write-only chip hangs the bus when it is read", () => {
  const { bus, pins } = rig();
  const chip = bus.attach(new WriteOnlyDevice(0x69));
  const { read, write } = pins();
  write(0x69, 1, 2);
  expect(chip.written).toEqual([1, 2]);
  expect([read(0x69, [], 1), read(0x57, [0], 1)]).toEqual(["timeout", "timeout"]);
});
