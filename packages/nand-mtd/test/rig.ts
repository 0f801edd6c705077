// Small NAND devices for the tests, with what drives them: pins, the driver, or a console.
import { Clock, PowerCut, Storage } from "@dryboot/register-bus";
import { createSession } from "@dryboot/ucmd-core";
import { flashConsole } from "../src/commands/index.ts";
import { Nand } from "../src/index.ts";

/** 4 MiB in blocks of 32 KiB: quick to scan, and roomy enough for UBI. */
export const LARGE_PAGES = { pageSize: 2048, oobSize: 64, pagesPerBlock: 16, blocks: 128 };
export const SMALL_PAGES = { pageSize: 512, oobSize: 16, pagesPerBlock: 32, blocks: 1024 };
export const BLOCK = 0x8000;

/** A device with the power on. `restart` gives the same flash after a power cycle. */
export function rig(spec = {}, setup = {}, kept = undefined) {
  const [clock, findings] = [new Clock(), []];
  let storage = kept;
  const nand = new Nand({
    spec: { ...LARGE_PAGES, ...spec },
    clock,
    report: (finding) => findings.push(finding),
    storage: (options) => {
      storage ??= new Storage({ ...options(), name: "nand0" });
      return storage;
    },
    ...setup,
  });
  return {
    nand,
    device: nand.device,
    clock,
    findings,
    storage,
    restart: (changes = {}) => rig(spec, { ...setup, ...changes }, storage.fork()),
    /** Runs `body`, and cuts the power at its program or erase of this number. Returns whether it got that far. */
    cutAt(number, when, body) {
      let count = 0;
      storage.watcher = { operate: () => (count++ === number ? { when, seed: number } : undefined) };
      try {
        body();
        return false;
      } catch (error) {
        if (error instanceof PowerCut) return true;
        throw error;
      }
    },
  };
}

/** Bus cycles on one chip, which stays selected. */
export function pinsOf({ nand, clock }, index = 0) {
  const chip = nand.chips[index];
  const latch = (line, bytes) => {
    line.set(true);
    for (const byte of bytes) chip.write(byte);
    line.set(false);
  };
  chip.ce.set(false);
  return {
    chip,
    /** A command, then its address cycles. */
    send(opcode, ...address) {
      latch(chip.cle, [opcode]);
      latch(chip.ale, address);
      return this;
    },
    put(...values) {
      for (const value of values) chip.write(value);
      return this;
    },
    wait() {
      clock.waitFor(() => chip.ready.level, 1e9);
      return this;
    },
    take: (count) => Array.from({ length: count }, () => chip.read()),
    status() {
      return this.send(0x70).take(1)[0];
    },
  };
}

export const MTDPARTS = "flash:128k(boot),128k(kernel),256k(rootfs),-(ubi)";

/** A console on a device that has the partitions of `MTDPARTS`. `codes` takes the findings since it was last asked. */
export function consoleOn(board = rig(), { partitions, ...options } = {}) {
  const flash = flashConsole({ nands: [{ device: board.device, partitions }] });
  const session = createSession({ commands: flash.commands(), clock: board.clock, ...options });
  const { shell } = session;
  if (!partitions) {
    shell.env.set("mtdids", "nand0=flash");
    shell.env.set("mtdparts", MTDPARTS);
  }
  const takeFindings = () => [...session.findings.splice(0), ...board.findings.splice(0)];
  return {
    ...board,
    session,
    shell,
    run: (script) => session.run(script),
    load: (address, bytes) => shell.memory.load(address, bytes, "a file"),
    takeFindings,
    codes: () => takeFindings().map(({ code }) => code),
  };
}
