import { defineFinding } from "@dryboot/register-bus";

export const uartOverrun = defineFinding("uart-overrun", {
  summary: "A UART lost a character because a FIFO was full.",
  fix: "Read the receiver sooner: enable its FIFO and its interrupt, or lower the trigger level.",
});
