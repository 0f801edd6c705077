import { hex, readAt } from "@dryboot/bytes";
import { decodeWaveform, I2cDriver, type I2cStatus } from "@dryboot/i2c-mpc8240";
import { MICROSECOND, MILLISECOND } from "@dryboot/register-bus";
import { describe, expect, test } from "vitest";
import { EUMBBAR, serve, services, twoChips } from "../test/rig.ts";
import { PciConfig } from "./index.ts";

const [HOST, AGENT, EEPROM] = [0x10, 0x20, 0x57];
const bytes = (...values: number[]) => Uint8Array.from(values);

// The numbers are those of the usage notes of Motorola's MPC8240 I2C driver.
describe.each(services)("the I2C driver, %s", (how) => {
  function rig() {
    const board = twoChips();
    const [host, agent] = [board.host, board.agent].map((chip, n) => {
      const driver = new I2cDriver(chip.bus, EUMBBAR);
      const unit = {
        driver,
        /** What the routine has returned, apart from progress. */
        results: [] as I2cStatus[],
        onResult: (_: I2cStatus) => {},
        routine: () => driver.serviceInterrupt(),
      };
      driver.init({ fdr: 0x29, address: n ? AGENT : HOST, interrupts: how !== "polled" });
      serve(how, board.clock, chip, "i2c", () => {
        const status = how === "polled" ? driver.timerEvent(unit.routine) : unit.routine();
        if (["no-event", "success", "address"].includes(status)) return;
        unit.results.push(status);
        unit.onResult(status);
      });
      return unit;
    });
    const run = () => board.clock.advance(2 * MILLISECOND);
    const conditions = () =>
      decodeWaveform(board.recorder.samples)
        .flatMap((symbol) => (symbol.kind === "data" ? [] : "byte" in symbol ? hex(symbol.byte) : symbol.kind))
        .join(" ");
    return { ...board, chip: board.host, host, agent, run, conditions };
  }

  test("1: it needs nothing but the core's bus, and does its work in the interrupt routine", () => {
    const { host, run, chip, findings } = rig();
    const units = new Set<string>();
    chip.bus.trace = ({ detail = "" }) => units.add(detail.split(" ")[0]);
    expect([host.driver.put(EEPROM, bytes(0)), host.results]).toEqual(["success", []]);
    run();
    expect([host.results, [...units], findings]).toEqual([
      ["buffer-empty"],
      how === "polled" ? ["i2c"] : ["i2c", "epic"],
      [],
    ]);
  });

  test("2: it finds the unit from EUMBBAR", () => {
    const { chip, findings } = rig();
    const moved = new I2cDriver(chip.bus, 0xf8f0_0000);
    expect([moved.registers.read("I2CADR"), findings]).toEqual([0xffff_ffff, ["pci-master-abort"]]);
    new PciConfig(chip.bus).write(0x78, 0xf8f0_0000);
    expect(moved.registers.get("I2CADR").ADDR).toBe(HOST);
  });

  test("3: init comes first, and a later write of I2CFDR costs a long pause", () => {
    const { host, clock, findings } = rig();
    host.driver.registers.write("I2CCR", 0);
    expect(host.driver.put(EEPROM, bytes(0))).toBe("error");
    host.driver.init({ fdr: 0x20, address: HOST, interrupts: how !== "polled" });
    host.driver.put(EEPROM, bytes(0));
    host.driver.registers.update("I2CFDR", { FDR: 0x21 });
    clock.advance(600 * MICROSECOND);
    expect([host.results, findings]).toEqual([[], ["i2c-fdr-in-transfer"]]);
    clock.advance(200 * MICROSECOND);
    expect(host.results).toEqual(["buffer-empty"]);
  });

  test.each([1, 2, 5])("4: one chip puts %i bytes as master, and the other gets them as slave", (length) => {
    const { host, agent, run, findings } = rig();
    const [sent, buffer] = [bytes(9, 8, 7, 6, 5).slice(0, length), new Uint8Array(length)];
    agent.driver.getAsSlave(buffer);
    host.driver.put(AGENT, sent);
    run();
    expect([buffer, host.results, agent.results, findings]).toEqual([sent, ["buffer-empty"], ["buffer-full"], []]);
  });

  test.each([1, 2, 5])("4: one chip gets %i bytes as master, and the other puts them as slave", (length) => {
    const { host, agent, run, conditions } = rig();
    const [sent, buffer] = [bytes(9, 8, 7, 6, 5).slice(0, length), new Uint8Array(length)];
    host.driver.putAsSlave(sent);
    agent.driver.get(HOST, buffer);
    run();
    expect([buffer, host.results, agent.results]).toEqual([sent, ["buffer-empty"], ["buffer-full"]]);
    expect(conditions()).toBe("start 21 stop");
  });

  test("4: a slave refuses what its buffer cannot hold, and an absent one refuses all", () => {
    const { host, agent, run, conditions } = rig();
    agent.driver.getAsSlave(new Uint8Array(1));
    host.driver.put(AGENT, bytes(1, 2, 3));
    run();
    host.driver.get(0x33, new Uint8Array(1));
    run();
    expect(host.results).toEqual(["transmit-error", "receive-error"]);
    expect(conditions()).toBe("start 40 stop start 67 stop");
  });

  test("5: the unit interrupts the core only if asked to", () => {
    const { host, chip, run } = rig();
    let interrupts = 0;
    chip.epic.interrupt.watch((level) => {
      interrupts += +level;
    });
    host.driver.put(EEPROM, bytes(0, 1));
    run();
    expect([host.results, interrupts]).toEqual([["buffer-empty"], how === "polled" ? 0 : 3]);
  });

  test("6: any register can be got and set", () => {
    const { host, agent, run } = rig();
    agent.driver.registers.set("I2CADR", { ADDR: 0x2a });
    host.driver.put(0x2a, bytes(), { stop: false });
    run();
    expect(host.driver.registers.get("I2CSR")).toEqual({ MCF: 1, MAAS: 0, MBB: 1, MAL: 0, SRW: 0, MIF: 0, RXAK: 0 });
  });

  test("7: the user queues requests, and starts each when the last is complete", () => {
    const { host, clock, run } = rig();
    const buffers = [new Uint8Array(2), new Uint8Array(1)];
    const queue = buffers.map((buffer) => () => host.driver.get(EEPROM, buffer));
    // The STOP takes a moment, during which the bus is still busy.
    const next = clock.alarm(() => queue.shift()?.());
    host.onResult = () => next.setAfter(20 * MICROSECOND);
    host.driver.put(EEPROM, bytes(0x30));
    expect(host.driver.put(EEPROM, bytes(0x40))).toBe("bus-busy");
    run();
    expect(host.results).toEqual(["buffer-empty", "buffer-full", "buffer-full"]);
    expect(buffers).toEqual([bytes(0x30, 0x31), bytes(0x32)]);
  });

  test("8: without a STOP, and continued, requests keep the bus from another master", () => {
    const { host, agent, run, conditions } = rig();
    const buffers = [new Uint8Array(2), new Uint8Array(2)];
    host.driver.put(EEPROM, bytes(0x30), { stop: false });
    for (const [i, buffer] of buffers.entries()) {
      run();
      expect(agent.driver.put(HOST, bytes(1))).toBe("bus-busy");
      host.driver.get(EEPROM, buffer, { continued: true, stop: i === 1 });
    }
    run();
    expect([buffers, conditions()]).toEqual([
      [bytes(0x30, 0x31), bytes(0x32, 0x33)],
      "start ae start af start af stop",
    ]);
  });

  test("9: a user's handler takes the place of the driver's", () => {
    const { host, run, conditions } = rig();
    host.routine = () => {
      host.driver.registers.write("I2CSR", 0);
      host.driver.stop();
      return "error";
    };
    host.driver.put(EEPROM, bytes(0, 1));
    run();
    expect([host.results, conditions()]).toEqual([["error"], "start ae stop"]);
  });

  test("two chips start together; the loser serves the winner as its slave, and then tries again", () => {
    const { host, agent, run, storage, conditions } = rig();
    const buffer = new Uint8Array(2);
    agent.driver.getAsSlave(buffer);
    expect([agent.driver.put(EEPROM, bytes(5, 0xaa)), host.driver.put(AGENT, bytes(1, 2))]).toEqual([
      "success",
      "success",
    ]);
    run();
    agent.driver.put(EEPROM, bytes(5, 0xaa));
    run();
    expect(host.results).toEqual(["buffer-empty"]);
    expect(agent.results).toEqual(["arbitration-lost", "buffer-full", "buffer-empty"]);
    expect([buffer, readAt(storage, 5, 1), conditions()]).toEqual([
      bytes(1, 2),
      bytes(0xaa),
      "start 40 stop start ae stop",
    ]);
  });
});
