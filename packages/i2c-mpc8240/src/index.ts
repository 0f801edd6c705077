export { I2cBus, type I2cBusState, type Jam } from "./bus/bus.ts";
export type { DeviceFault, I2cDevice } from "./bus/target.ts";
export { Ds1337, type Ds1337Options } from "./devices/ds1337.ts";
export { Eeprom24, type EepromOptions, eepromGeometry } from "./devices/eeprom.ts";
export { Lm75 } from "./devices/lm75.ts";
export { SandboxEeprom } from "./devices/sandbox-eeprom.ts";
export { WriteOnlyDevice } from "./devices/write-only.ts";
export { I2cController, type I2cControllerOptions, type I2cControllerState } from "./model/controller.ts";
export { i2cRegisters, sclDivider } from "./model/registers.ts";
