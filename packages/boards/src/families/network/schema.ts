import * as z from "zod/mini";
import { count, text } from "../../schema-parts.ts";

const address = z.ipv4("expected an address such as 192.168.1.1");

export const shape = {
  /** The Ethernet port, and what is at the other end of its cable. */
  network: z.optional(
    z.strictObject({
      device: z.optional(text),
      /** The address in the controller's ROM, which U-Boot copies to `ethaddr` if that is unset. */
      mac: z.optional(
        text.check(z.regex(/^[\da-f]{2}(:[\da-f]{2}){5}$/i, "expected an address such as 02:00:00:00:00:01")),
      ),
      megabits: z.optional(count.check(z.minimum(1))),
      /** Set for a U-Boot built with CONFIG_TFTP_TSIZE. */
      tftpSize: z.optional(z.boolean()),
      /** Set for a U-Boot built with CONFIG_BOOTP_SERVERIP. */
      keepServer: z.optional(z.boolean()),
      /** Lets `tftp` stand for `tftpboot`, as on a U-Boot built without `tftpput`. */
      tftpAlias: z.optional(z.boolean()),
      server: z.optional(address),
      hosts: z.optional(z.array(address)),
      dhcp: z.optional(
        z.union(
          [
            z.literal(false),
            z.partial(
              z.strictObject({
                address,
                netmask: address,
                gateway: address,
                dns: address,
                bootFile: text,
                hostname: text,
                rootPath: text,
              }),
            ),
          ],
          "expected false, or a lease of address, netmask, gateway, dns, bootFile, hostname and rootPath",
        ),
      ),
      faults: z.optional(
        z.partial(
          z.strictObject({ loss: z.number().check(z.minimum(0), z.maximum(1)), seed: count, serverDiesAfter: count }),
        ),
      ),
    }),
  ),
  /** Whether there is a USB device port, for `ums`. */
  usbGadget: z.optional(z.boolean()),
};

export const stores = [] as const;
