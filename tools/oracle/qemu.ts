import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";

/** For each architecture: QEMU's program, Debian's firmware, and the arguments that end in the option that takes it. */
const MACHINES = {
  arm64: ["qemu-system-aarch64", "qemu_arm64/u-boot.bin", "-M virt -cpu cortex-a53 -bios"],
  arm: ["qemu-system-arm", "qemu_arm/u-boot.bin", "-M virt -cpu cortex-a15 -bios"],
  riscv64: ["qemu-system-riscv64", "qemu-riscv64_smode/uboot.elf", "-M virt -kernel"],
  x86: ["qemu-system-i386", "qemu-x86/u-boot.rom", "-bios"],
} as const;

export type QemuArchitecture = keyof typeof MACHINES;

/** What must be installed to run real U-Boot 2023.01: Debian's QEMU and u-boot-qemu. */
export const qemuNeeds = (architecture: QemuArchitecture = "arm64") =>
  [MACHINES[architecture][0], `/usr/lib/u-boot/${MACHINES[architecture][1]}`] as const;

export interface QemuOptions {
  readonly architecture?: QemuArchitecture;
  /** Raw images, as `virtio 0` and up. QEMU keeps writes to itself. */
  readonly disks?: readonly string[];
  /** Lets writes reach the images. */
  readonly keepWrites?: boolean;
  /** Files that are in RAM from the start, by address. */
  readonly files?: ReadonlyMap<number, string>;
  /** More arguments for QEMU. */
  readonly more?: readonly string[];
  readonly megabytes?: number;
  /** Drops only the carriage return that the serial driver puts before each line feed, where the default drops all. */
  readonly keepReturns?: boolean;
  /** A folder for QEMU's own TFTP server, on a network that leads nowhere else. */
  readonly tftp?: string;
}

/** Either prompt at the end of what was printed, but not the arrow that comes before a checksum. */
const PROMPT = /\n(?:.*(?<!=)=> |> )$/;

/** Real U-Boot under QEMU, at its prompt, with no network. */
export class RealUboot {
  readonly #process: ChildProcessWithoutNullStreams;
  #output = "";
  #onOutput: (() => void) | undefined;

  private constructor(options: QemuOptions) {
    const { architecture = "arm64", disks = [], files = new Map(), megabytes = 1024, tftp } = options;
    const [program, firmware] = qemuNeeds(architecture);
    this.#process = spawn(program, [
      ...`-m ${megabytes} -nic none -display none -monitor none -serial stdio -no-reboot`.split(" "),
      ...MACHINES[architecture][2].split(" "),
      firmware,
      ...(options.more ?? []),
      ...(tftp ? ["-netdev", `user,id=lan,restrict=on,tftp=${tftp}`, "-device", "virtio-net-device,netdev=lan"] : []),
      ...disks.flatMap((file) => [
        "-drive",
        `if=virtio,format=raw,snapshot=${options.keepWrites ? "off" : "on"},file=${file}`,
      ]),
      ...[...files].flatMap(([address, file]) => ["-device", `loader,force-raw=on,addr=${address},file=${file}`]),
    ]);
    let undecided = "";
    const hear = (chunk: Buffer) => {
      const text = undecided + chunk.toString("latin1");
      undecided = text.endsWith("\r") ? "\r" : "";
      this.#output += text.replace(options.keepReturns ? /\r(?=\n|$)/g : /\r/g, "");
      this.#onOutput?.();
    };
    this.#process.stdout.on("data", hear);
    this.#process.stderr.on("data", hear);
    this.#process.stdin.on("error", () => {});
  }

  static async start(options: QemuOptions = {}): Promise<RealUboot> {
    const uboot = new RealUboot(options);
    await uboot.until(/stop autoboot/);
    await uboot.send(" ", /=> $/);
    return uboot;
  }

  /** Types a line and returns all that follows, echo and next prompt included. U-Boot drops what is typed ahead. */
  type(line: string, end = PROMPT, timeout?: number): Promise<string> {
    return this.send(`${line}\r`, end, timeout);
  }

  send(keys: string, end: RegExp, timeout?: number): Promise<string> {
    this.#process.stdin.write(keys, "latin1");
    return this.until(end, timeout);
  }

  /** What is printed until it matches `end`. If that takes too long, QEMU is stopped and this rejects. */
  until(end: RegExp, timeout = 90_000): Promise<string> {
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        this.stop();
        reject(new Error(`U-Boot never printed ${end}. It printed: ${JSON.stringify(this.#output.slice(-2000))}`));
      }, timeout);
      this.#onOutput = () => {
        if (!end.test(this.#output)) return;
        clearTimeout(timer);
        resolve(this.#output);
        this.#output = "";
        this.#onOutput = undefined;
      };
      this.#onOutput();
    });
  }

  stop(): void {
    this.#process.kill("SIGKILL");
  }
}
