import { replaceAll } from "./bench.ts";
import { attempt, tell } from "./notice.ts";
import { show, type View } from "./route.ts";
import { crashFile, dumpFile, flashSubject } from "./subjects.ts";
import { boardThread } from "./threads.ts";
import { editing, environment, script } from "./workspace.ts";

export interface Example {
  readonly title: string;
  readonly about: string;
  readonly view: View;
  prepare(): Promise<unknown>;
}

const samples = boardThread.service("samples");
const keys = (lines: string) => lines.replaceAll("\n", "\r");

const OVERLAP = `# Every file loads, and yet no kernel starts. Why?
setenv bootargs "root=/dev/mmcblk0p2 rootwait"
setenv ramdisk_addr_r 0x40428000
setenv card "mmc 0:1"

if load $card $kernel_addr_r A/Image; then
  if load $card $fdt_addr_r A/board.dtb; then
    load $card $ramdisk_addr_r A/initrd.img && booti $kernel_addr_r $ramdisk_addr_r:$filesize $fdt_addr_r
  fi
else
  echo "The card has no kernel"
fi
`;

const POKE = `i2c mw 57 10 a5
sleep 0.01
i2c md 57 10 2
mw.l fc041110 40420f00
dma start 0 100000 2000000 1800000; sleep 0.04; dma halt 0
`;

export const EXAMPLES = {
  boot: {
    title: "Boot an SD card",
    about: "From power-on to the kernel",
    view: "console",
    prepare: async () => replaceAll((await samples.card()).setup, "boot"),
  },
  overlap: {
    title: "Find a bad load address",
    about: "An initrd that lands on its kernel",
    view: "script",
    async prepare() {
      await replaceAll((await samples.card()).setup);
      script.value = { name: "boot.cmd", text: OVERLAP };
      editing.value = "script";
      void (await import("../views/script/state.ts")).runScript();
    },
  },
  sweep: {
    title: "Cut power during an update",
    about: "See which writes would brick it",
    view: "sweep",
    async prepare() {
      const { setup, update } = await samples.card();
      await replaceAll(setup);
      script.value = update;
      void (await import("../views/sweep/state.ts")).startSweep();
    },
  },
  dump: {
    title: "Decode a NAND dump",
    about: "Its ECC is found from its bytes",
    view: "flash",
    async prepare() {
      dumpFile.value = await samples.dump();
      flashSubject.value = "dump";
    },
  },
  ubi: {
    title: "Damage a board's flash",
    about: "Flip bits under UBI, and boot again",
    view: "flash",
    async prepare() {
      const { setup, factory } = await samples.ubi();
      await replaceAll(setup, "prompt", keys(factory));
      flashSubject.value = "board";
    },
  },
  hardware: {
    title: "Watch I2C and DMA",
    about: "An MPC8245 at register level",
    view: "hardware",
    prepare: () => replaceAll({ board: "sandpoint8245", media: {}, files: {} }, "prompt", keys(POKE)),
  },
  firmware: {
    title: "Run PowerPC firmware",
    about: "Real code on a modelled 603e",
    view: "console",
    prepare: async () =>
      replaceAll({ board: "sandpoint8245", media: {}, files: {}, firmware: await samples.firmware() }),
  },
  crash: {
    title: "Read a kernel's last words",
    about: "A panic, found in a dump of RAM",
    view: "crash",
    async prepare() {
      crashFile.value = { file: await samples.ramoops(), kind: "ramoops" };
    },
  },
  trace: {
    title: "See where boot time goes",
    about: "A flame graph of the card's boot",
    view: "trace",
    async prepare() {
      await replaceAll((await samples.card()).setup);
      // The countdown would be nearly all of the graph.
      environment.value = { ...environment.value, text: "bootdelay=0\n" };
      void (await import("../views/trace/state.ts")).traceBoot();
    },
  },
} satisfies Record<string, Example>;

export function runExample({ title, view, prepare }: Example): Promise<void> {
  return attempt(async () => {
    tell({ tone: "busy", text: title });
    await prepare();
    tell();
    show(view);
  });
}
