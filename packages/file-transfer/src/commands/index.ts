export { createNetwork, type Network, type NetworkOptions } from "./network/index.ts";
export { serialCommands } from "./serial.ts";
export { type LogicalUnit, type OpenUnit, type UsbHost, umsCommand } from "./ums.ts";
