import { hex } from "@dryboot/bytes";
import type { BoardDescription } from "../../description.ts";

export type DeviceDescription = NonNullable<BoardDescription["i2c"]>[number]["devices"][number];

export const eepromSlot = (bus: number, address: number): string => `eeprom${bus}-${hex(address, 2)}`;

export const eepromSlots = ({ i2c = [] }: BoardDescription): string[] =>
  i2c.flatMap(({ devices }, bus) =>
    devices.flatMap((device) => ("size" in device ? eepromSlot(bus, device.address) : [])),
  );
