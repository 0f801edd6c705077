import { expect, test } from "vitest";
import { boardFrom, expectTranscript, run } from "../../../test/console.ts";
import { boot, startPowerCycle } from "../../index.ts";

test("a button is inactive until it is read, and is true while pressed", () =>
  expectTranscript(
    boardFrom("sandbox", "", { held: [["button2", true]] }),
    `
    => button list; echo $?
    button1         <inactive>
    button2         <inactive>
    0
    => button button1; setenv status1 $?; printenv status1
    off
    status1=1
    => button BUTTON2; echo $?
    on
    0
    => button list
    button1         off
    button2         on
    => button nope; echo $?
    Button 'nope' not found (err=-19)
    1`,
  ));

test("`button` with no label fails", async () => {
  expect((await run(boardFrom("sandbox"), "button")).status).toBe(1);
});

test("a button and an LED share their pins with `gpio`", () =>
  expectTranscript(
    boardFrom(
      "generic-arm64",
      `gpio: [{ bank: PA, pins: 4 }, { bank: PB, pins: 2, names: ["", BOOT_SEL], high: [1] }]
buttons: [{ label: recovery, gpio: PA1, activeLow: true, pressed: true }]
leds: [{ label: power, gpio: PA2, activeLow: true, default: "on" }]`,
    ),
    `
    => gpio input PA1; echo $?
    gpio: pin PA1 (gpio 1) value is 0
    0
    => gpio input BOOT_SEL; echo $?
    gpio: pin BOOT_SEL (gpio 5) value is 1
    1
    => gpio read level 5; echo $? $level
    gpio: pin 5 (gpio 5) value is 1
    0 1
    => gpio toggle pa2; led power
    gpio: pin pa2 (gpio 2) value is 1
    LED 'power': off
    => gpio status
    Bank PA:
    PA2: output: 1 [x] power.gpios
    => gpio status -a PB
    Bank PB:
    PB0: input: 0 [ ]
    PB1: input: 1 [ ]
    => gpio set PB2
    GPIO: 'PB2' not found
    Command 'gpio' failed: Error -22`,
  ));

test("`led` switches, and blinks only where U-Boot is built to", () =>
  expectTranscript(
    boardFrom("sandbox"),
    `
    => led sandbox:red on; led list
    sandbox:red     on
    sandbox:green   <inactive>
    => led sandbox:red toggle; led sandbox:red
    LED 'sandbox:red': off
    => led sandbox:red blink 100
    LED 'sandbox:red' operation failed (err=-38)
    => led blue on
    LED 'blue' not found (err=-19)`,
  ));

test("the owner of a board sees an LED blink in virtual time", async () => {
  const { machine, observe } = await startPowerCycle(boardFrom("sandbox", "leds: [{ label: busy, blink: true }]"));
  const changes: boolean[] = [];
  (await machine.parts.panel()).leds[0].lit.watch((lit) => changes.push(lit));
  await observe(({ shell }) => shell.runScript("led busy blink 2000; sleep 1; sleep 1; led busy off; sleep 2"));
  expect(changes).toEqual([true, false, true, false]);
});

test("a button stays down over a power cut, and starts its command before autoboot", async () => {
  const variables = { button_cmd_0_name: "button1", button_cmd_0: "echo rescue", bootcmd: "echo normal" };
  const board = boardFrom("sandbox", "", { variables });
  expect((await boot(board))[0].console).not.toContain("rescue");
  (await (await startPowerCycle(board)).machine.parts.panel()).buttons[0].press();
  expect((await boot(board.fork()))[0].console).toContain("BTN 'button1'> echo rescue\nrescue\n");
});

test("a name that the board lacks is an input error", async () => {
  await expect(run(boardFrom("sandbox", "", { held: [["buton1", true]] }), "true")).rejects.toThrow(
    'no button or pin is called "buton1"; the board has button1, button2, a0 to a19, b0 to b9',
  );
  await expect(run(boardFrom("sandbox", "leds: [{ label: x, gpio: c0 }]"), "led list")).rejects.toThrow("pin c0");
});

const FUNCTIONS = `P0        : UART TX.
    P1        : UART RX.
    P2        : I2S SCK.
    P3        : I2S SD.
    P4        : I2S WS.
    P5        : GPIO0 bias-pull-up input-disable.
    P6        : GPIO1 drive-open-drain.
    P7        : GPIO2 bias-pull-down input-enable.
    P8        : GPIO3 bias-disable.`;

test("`pinmux` shows each controller, with the directions that `gpio` has set", () =>
  expectTranscript(
    boardFrom("sandbox", "gpio: [{ bank: a, pins: 6 }]"),
    `
    => pinmux status; echo $?
    pin-controller device not selected
    1
    => pinmux list
    | Device                        | Driver                        | Parent
    | pinctrl-gpio                  | sandbox_pinctrl_gpio          | root_driver
    | pinctrl                       | sandbox_pinctrl               | root_driver
    => pinmux dev pinctrl
    dev: pinctrl
    => pinmux status
    ${FUNCTIONS}
    => pinmux status P0; echo $?
    P0        : UART TX.
    0
    => gpio set a5; pinmux status -a
    gpio: pin a5 (gpio 5) value is 1
    --------------------------
    pinctrl-gpio:
    a0        : gpio input .
    a1        : gpio input .
    a2        : gpio input .
    a3        : gpio input .
    a4        : gpio input .
    a5        : gpio output .
    --------------------------
    pinctrl:
    ${FUNCTIONS}
    => pinmux status P9; pinmux dev other
    P9 not found
    Can't get the pin-controller: other!`,
  ));
