import { MILLISECOND, SECOND } from "@dryboot/register-bus";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { EUMBBAR, FREQUENCY, rig, session } from "../../test/rig.ts";
import { decodeWaveform, PolledAdapter } from "../index.ts";

function throughController() {
  const bench = rig();
  const adapter = new PolledAdapter({
    bus: bench.unit().core,
    eumbbar: EUMBBAR,
    clock: bench.clock,
    frequency: FREQUENCY,
  });
  return { ...bench, ...session(adapter) };
}

function throughPins() {
  const bench = rig();
  return { ...bench, ...bench.pins() };
}

describe.each([
  ["the controller", throughController],
  ["two pins", throughPins],
])("whole transfers on %s", (_, make) => {
  test("a read refuses its last byte, and takes no more than it was asked for", () => {
    const { read, wire, findings } = make();
    expect([read(0x57, [7], 1), read(0x57, [], 3)]).toEqual([[7], [8, 9, 10]]);
    expect([wire(), findings]).toEqual(["S ae+ 07+ S af+ 07- P S af+ 08+ 09+ 0a- P", []]);
  });

  test("any bytes reach a user's own device and come back, at any speed", () => {
    const bytes = fc.array(fc.nat(255), { minLength: 1, maxLength: 12 });
    fc.assert(
      fc.property(bytes, fc.integer({ min: 1000, max: 1e6 }), fc.nat(0x50), (sent, hertz, own) => {
        const { bus, adapter, read } = make();
        const queue: number[] = [];
        bus.attach({
          select: (address) => address === own,
          write: (byte) => queue.push(byte) > 0,
          read: () => queue.shift() ?? 0,
        });
        adapter.setSpeed(hertz);
        expect(read(own, sent, sent.length)).toEqual(sent);
      }),
      { numRuns: 40 },
    );
  });

  test.each([100e3, 400e3])("the clock is close to %i Hz, and not above it", (hertz) => {
    const { adapter, write, recorder } = make();
    adapter.setSpeed(hertz);
    write(0x57);
    const [, { start, end }] = decodeWaveform(recorder.samples);
    expect((8 * SECOND) / (end - start)).toBeLessThanOrEqual(hertz);
    expect((8 * SECOND) / (end - start)).toBeGreaterThan(0.85 * hertz);
  });

  test("injected faults: a refusal, flipped bits, a stretch and a stall", () => {
    const { bus, eeprom, read, write, wire } = make();
    bus.inject(eeprom, { nakAfter: 1 });
    expect([write(0x57, 1, 2), wire()]).toEqual(["no-acknowledge", "S ae+ 01- P"]);
    bus.inject(eeprom, { flipBits: 0x80, stretch: MILLISECOND });
    expect(read(0x57, [1], 2)).toEqual([0x81, 0x82]);
    bus.inject(eeprom, {});
    bus.jam({ line: "scl", duration: SECOND });
    expect(read(0x57, [1], 1)).toBe("timeout");
  });

  test("recovery clocks a slave off SDA", () => {
    const { bus, adapter, read } = make();
    bus.jam({ line: "sda", clocks: 7 });
    adapter.setSpeed(100e3);
    expect(adapter.recover()).toBe(true);
    expect(read(0x57, [1], 1)).toEqual([1]);
    bus.jam({ line: "sda", clocks: 1000 });
    expect(adapter.recover()).toBe(false);
  });
});
