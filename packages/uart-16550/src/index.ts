export { configureUart, UartDriver, type UartDriverOptions } from "./driver/driver.ts";
export { Duart } from "./model/duart.ts";
export { Pc87308, type Pc87308Options, type Pc87308State } from "./model/pc87308.ts";
export { uartRegisters } from "./model/registers.ts";
export { type LineError, Uart16550, type UartOptions, type UartState } from "./model/uart.ts";
