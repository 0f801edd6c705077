import { hex, readAt } from "@dryboot/bytes";
import { AddressSpace, Clock, type Finding, RegisterPort, Storage } from "@dryboot/register-bus";
import {
  decodeWaveform,
  Eeprom24,
  type EepromOptions,
  type I2cAdapter,
  I2cBus,
  I2cController,
  I2cRecorder,
  i2cRegisters,
  PinAdapter,
} from "../src/index.ts";

export const EUMBBAR = 0xfc00_0000;
export const FREQUENCY = 100e6;

/** A bus with a logic analyser, and an EEPROM at 0x57 in which each byte holds its offset. */
export function rig({ size = 256, ...options }: Partial<EepromOptions> & { size?: number } = {}) {
  const clock = new Clock();
  const bus = new I2cBus(clock);
  const findings: string[] = [];
  const report = ({ code }: Finding) => findings.push(code);
  const storage = new Storage({ name: "eeprom", size });
  storage.patch(
    0,
    Uint8Array.from({ length: size }, (_, i) => i),
  );
  const eeprom = bus.attach(new Eeprom24({ clock, address: 0x57, storage, report, ...options }));
  const recorder = new I2cRecorder().attach(bus);
  return {
    clock,
    bus,
    findings,
    storage,
    eeprom,
    recorder,
    stored: (offset: number, length: number) => [...readAt(storage, offset, length)],
    /** What has been on the wires, such as `S ae+ 10- P`: START, bytes that were acknowledged or not, STOP. */
    wire: () =>
      decodeWaveform(recorder.samples)
        .map((symbol) =>
          "byte" in symbol
            ? hex(symbol.byte, 2) + (symbol.acknowledged ? "+" : "-")
            : { start: "S", stop: "P" }[symbol.kind],
        )
        .join(" "),
    pins: () => session(new PinAdapter(bus)),
    /** Adds a controller, under a big-endian core of its own. */
    unit() {
      const controller = new I2cController({ bus, frequency: FREQUENCY, report });
      const core = new AddressSpace({ addressBits: 32, byteOrder: "big" });
      core.map(EUMBBAR + 0x3000, controller.file);
      return { controller, core, port: new RegisterPort(i2cRegisters, core, EUMBBAR + 0x3000) };
    },
  };
}

/** An adapter's transfers as calls. A read gives its bytes, or what went wrong. */
export function session<Adapter extends I2cAdapter>(adapter: Adapter) {
  const writing = (address: number, bytes: number[]) => ({ address, reading: false, data: Uint8Array.from(bytes) });
  return {
    adapter,
    write: (address: number, ...bytes: number[]) => adapter.transfer([writing(address, bytes)]),
    read(address: number, offset: number[], length: number) {
      const data = new Uint8Array(length);
      const first = offset.length > 0 ? [writing(address, offset)] : [];
      return adapter.transfer([...first, { address, reading: true, data }]) ?? [...data];
    },
  };
}
