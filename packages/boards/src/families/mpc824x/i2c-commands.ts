import { hex } from "@dryboot/bytes";
import { eepromGeometry, type I2cBus, PinAdapter } from "@dryboot/i2c-mpc8240";
import { type ConsoleBusOptions, type ConsoleEeprom, i2cCommands } from "@dryboot/i2c-mpc8240/commands";
import type { Command } from "@dryboot/ucmd-core";
import type { Wiring } from "../../wiring.ts";
import type { DeviceDescription } from "./slots.ts";

const NODE_NAMES: Record<DeviceDescription["type"], string> = {
  eeprom: "eeprom",
  "sandbox-eeprom": "eeprom",
  ds1337: "rtc",
  lm75: "sensor",
  "write-only": "chip",
};

function geometryOf(device: DeviceDescription): Pick<ConsoleEeprom, "pageSize" | "addressBytes"> | undefined {
  if (device.type === "sandbox-eeprom") return { pageSize: device.size, addressBytes: 1 };
  if (device.type !== "eeprom") return undefined;
  const usual = eepromGeometry(device.size);
  return { pageSize: device.pageSize ?? usual.pageSize, addressBytes: device.addressBytes ?? usual.addressBytes };
}

/** `i2c` and `eeprom`. The first bus goes through the system-on-chip's controller, and any other through its pins. */
export function boardI2cCommands({ description, parts }: Wiring, buses: readonly I2cBus[]): Command[] {
  const { i2c = [] } = description;
  const options = buses.map((bus, index): ConsoleBusOptions => {
    const { devices = [], name = `i2c@${index}`, ...settings } = i2c[index] ?? {};
    const chips = devices.map((device) => ({
      address: device.address,
      name: device.name ?? `${NODE_NAMES[device.type]}@${hex(device.address)}`,
      offsetBytes: geometryOf(device)?.addressBytes,
    }));
    const controller = index === 0 ? parts.i2cController : undefined;
    const sandbox = !controller && devices.some(({ type }) => type === "sandbox-eeprom");
    const emulated = sandbox ? devices.map(({ address }) => address) : undefined;
    // The sandbox keeps its emulators under a node that looks like one more chip.
    if (sandbox) chips.push({ address: 0x7f, name: "emul@7f", offsetBytes: 1 });
    return { ...settings, name, chips, emulated, ...(controller ?? { adapter: new PinAdapter(bus) }) };
  });
  const eeproms = i2c.flatMap(({ devices }, bus) =>
    devices.flatMap((device) => {
      const geometry = geometryOf(device);
      return geometry ? { bus, address: device.address, ...geometry } : [];
    }),
  );
  return i2cCommands(options, { eeproms, iprobe: description.architecture === "powerpc" });
}
