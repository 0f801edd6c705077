export { type AgentWindows, bringUpAgent, placeAgent } from "./driver/agents.ts";
export { type BringUpOptions, bringUp } from "./driver/bring-up.ts";
export { PciConfig } from "./driver/config.ts";
export { EUMB } from "./model/address-map.ts";
export { Mpc824x, type Mpc824xOptions, type Mpc824xState } from "./model/chip.ts";
export { PciBus } from "./model/pci-bus.ts";
export { type Variant, type VariantName, variants } from "./model/variants.ts";
