export { buttonCommand, runButtonCommands } from "./button.ts";
export { conitrace } from "./conitrace.ts";
export { exceptionCommands } from "./exception.ts";
export { type ExtensionBoard, extensionCommand, type WorkingTree } from "./extension.ts";
export { gpioCommand } from "./gpio.ts";
export { LedDriver, type LedOptions, ledCommand } from "./led.ts";
export { bootmenuCommand, type FirmwareMenu, type MenuEntry, showBootMenu } from "./menu/index.ts";
export { type PinController, pinmuxCommand } from "./pinmux.ts";
export { WatchdogDriver, type WatchdogOptions, wdtCommand } from "./wdt.ts";
