import { hex, InputError, sourceOf } from "@dryboot/bytes";
import {
  Ds1337,
  Eeprom24,
  I2cBus,
  type I2cDevice,
  I2cRecorder,
  Lm75,
  SandboxEeprom,
  WriteOnlyDevice,
} from "@dryboot/i2c-mpc8240";
import { MICROSECOND, MILLISECOND } from "@dryboot/register-bus";
import type { Wiring } from "../../wiring.ts";
import { type DeviceDescription, eepromSlot } from "./slots.ts";

function storageOf(
  wiring: Wiring,
  slot: string,
  { size, contents = "" }: { size: number; contents?: string },
  blank: number,
) {
  return wiring.storage(slot, () => {
    const described = Uint8Array.from(contents.match(/\S\S/g) ?? [], (pair) => Number.parseInt(pair, 16));
    const source = wiring.host.media?.[slot] ?? sourceOf(described, `the contents of ${slot}`);
    if (!("size" in source)) throw new InputError(`${slot} takes an image, not a folder`);
    if (source.size > size) {
      throw new InputError(`${source.size} bytes do not fit ${slot}, which holds ${size}`, { file: source.name });
    }
    return { size, blank, source };
  });
}

/** A clock chip runs on through a warm reset, although virtual time starts again. */
function makeClockChip(
  { clock, retained }: Wiring,
  bus: number,
  { address, time }: { address: number; time?: string },
) {
  const chip = new Ds1337({ clock, address, time: time ? new Date(time) : undefined });
  const last = retained(`rtc${bus}-${address}`, () => ({ chip, clock }));
  const state = last.chip.saveState();
  if (last.chip !== chip) chip.restoreState({ ...state, ticked: state.ticked - last.clock.now });
  Object.assign(last, { chip, clock });
  return chip;
}

function makeDevice(wiring: Wiring, bus: number, device: DeviceDescription): I2cDevice {
  const { clock, report } = wiring;
  const { address } = device;
  const slot = eepromSlot(bus, address);
  switch (device.type) {
    case "eeprom": {
      const { writeMilliseconds = 5, pageSize = 1 } = device;
      if (pageSize > device.size) throw new InputError(`the pages of ${slot} are larger than it is`);
      const storage = storageOf(wiring, slot, device, 0xff);
      return new Eeprom24({ ...device, clock, report, storage, writeTime: writeMilliseconds * MILLISECOND });
    }
    case "sandbox-eeprom":
      return new SandboxEeprom({ address, storage: storageOf(wiring, slot, device, 0) });
    case "ds1337":
      return makeClockChip(wiring, bus, device);
    case "lm75":
      return new Lm75(device);
    case "write-only":
      return new WriteOnlyDevice(address);
  }
}

/** The buses of the description, with their devices and without their masters. */
export function makeBuses(wiring: Wiring): I2cBus[] {
  const { name, i2c = [] } = wiring.description;
  return i2c.map(({ devices, stuckForClocks }, index) => {
    const bus = new I2cBus(wiring.clock);
    if (stuckForClocks) bus.jam({ line: "sda", clocks: stuckForClocks });
    for (const device of devices) {
      if (devices.find(({ address }) => address === device.address) !== device) {
        throw new InputError(`board ${name} has two devices at 0x${hex(device.address)} on I2C bus ${index}`);
      }
      const { stretchMicroseconds = 0, ...fault } = device.fault ?? {};
      bus.inject(bus.attach(makeDevice(wiring, index, device)), {
        ...fault,
        stretch: stretchMicroseconds * MICROSECOND,
      });
    }
    wiring.keep(`i2c${index}`, bus);
    wiring.host.watchI2c?.(bus, index);
    return bus;
  });
}

export const record = (buses: readonly I2cBus[]): I2cRecorder[] =>
  buses.map((bus) => new I2cRecorder({ limit: 100_000 }).attach(bus));
