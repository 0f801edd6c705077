import * as z from "zod/mini";
import { count, text } from "../../schema-parts.ts";

const flag = z.optional(z.boolean());
const positive = count.check(z.minimum(1));
const listOf = <Shape extends z.core.$ZodLooseShape>(keys: Shape) => z.optional(z.array(z.strictObject(keys)));
const onPin = { label: text, gpio: z.optional(text), activeLow: flag };

/** This family's keys in a board file. */
export const shape = {
  gpio: listOf({
    bank: text,
    pins: positive.check(z.maximum(1024)),
    names: z.optional(z.array(text)),
    high: z.optional(z.array(count)),
  }),
  buttons: listOf({ ...onPin, pressed: flag }),
  leds: listOf({ ...onPin, default: z.optional(z.enum(["on", "off"])), blink: flag }),
  pinControllers: listOf({
    name: text,
    driver: text,
    parent: z.optional(text),
    pins: z.optional(z.record(text, text)),
    bank: z.optional(text),
  }),
  watchdogs: listOf({
    name: text,
    driver: z.optional(text),
    autostart: flag,
    timeout: z.optional(positive),
    maxTimeout: z.optional(positive),
    service: z.optional(z.union([positive, z.literal(false)], "expected milliseconds, or false")),
    stoppable: flag,
  }),
  extensions: listOf({
    name: text,
    overlay: text,
    owner: z.optional(text),
    version: z.optional(text),
    other: z.optional(text),
  }),
  /** CONFIG_AUTOBOOT_MENU_SHOW: `bootmenu` takes the place of the countdown and `bootcmd`. */
  bootMenu: flag,
};

/** This family's kinds of `environment.store`, each a strict object with a literal `type`. */
export const stores = [] as const;
