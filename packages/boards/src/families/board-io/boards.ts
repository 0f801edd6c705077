import type { BoardDescription } from "../../description.ts";

export const boards: readonly BoardDescription[] = [];

const sandbox: Partial<BoardDescription> = {
  gpio: [
    { bank: "a", pins: 20 },
    { bank: "b", pins: 10 },
  ],
  buttons: [
    { label: "button1", gpio: "a3" },
    { label: "button2", gpio: "a4" },
  ],
  leds: [
    { label: "sandbox:red", gpio: "a1" },
    { label: "sandbox:green", gpio: "a2" },
  ],
  pinControllers: [
    { name: "pinctrl-gpio", driver: "sandbox_pinctrl_gpio", bank: "a" },
    {
      name: "pinctrl",
      driver: "sandbox_pinctrl",
      pins: {
        P0: "UART TX.",
        P1: "UART RX.",
        P2: "I2S SCK.",
        P3: "I2S SD.",
        P4: "I2S WS.",
        P5: "GPIO0 bias-pull-up input-disable.",
        P6: "GPIO1 drive-open-drain.",
        P7: "GPIO2 bias-pull-down input-enable.",
        P8: "GPIO3 bias-disable.",
      },
    },
  ],
  watchdogs: [{ name: "wdt@0", driver: "wdt_sandbox", service: 50 }],
  extensions: [0, 1].map((number) => ({
    name: `extension board ${number}`,
    overlay: `overlay${number}.dtbo`,
    owner: "sandbox",
    version: "1.1",
    other: "Fictional extension board",
  })),
};

/** This family's keys for built-in boards that are declared elsewhere, by board name. */
export const additions: Readonly<Record<string, Partial<BoardDescription>>> = { sandbox };
