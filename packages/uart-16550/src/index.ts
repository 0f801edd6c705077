export { configureUart, UartDriver, type UartDriverOptions } from "./driver/driver.ts";
export { Duart } from "./model/duart.ts";
export { uartRegisters } from "./model/registers.ts";
export { type LineError, Uart16550, type UartOptions, type UartState } from "./model/uart.ts";
