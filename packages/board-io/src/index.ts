export { Button } from "./model/button.ts";
export { GpioBank, type GpioBankSpec, GpioPin } from "./model/gpio.ts";
export { Led } from "./model/led.ts";
export { Panel, type PanelSpec } from "./model/panel.ts";
export { Watchdog, type WatchdogSpec } from "./model/watchdog.ts";
