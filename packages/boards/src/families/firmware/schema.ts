import * as z from "zod/mini";

export const shape = {
  /** A super-I/O chip among the ports of an MPC824x's PCI bus. */
  superIo: z.optional(z.strictObject({ chip: z.literal("pc87308"), port: z.optional(z.literal([0x2e, 0x15c])) })),
  firmware: z.optional(
    z.strictObject({
      /** The UART at the terminal. The default is the chip's first, or on an MPC8240 the super-I/O's. */
      console: z.optional(z.enum(["uart1", "uart2", "com1", "com2"])),
      /** Whose layout of U-Boot's board information a program is given. The default is the MPC824x's. */
      boardInfo: z.optional(z.enum(["mpc824x", "mpc8260"])),
    }),
  ),
};

export const stores = [] as const;
