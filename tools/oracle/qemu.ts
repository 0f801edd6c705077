import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";

export type QemuArchitecture = "arm64" | "arm";

/** What must be installed to run real U-Boot 2023.01: Debian's qemu-system-arm and u-boot-qemu. */
export const qemuNeeds = (architecture: QemuArchitecture = "arm64") =>
  [
    architecture === "arm64" ? "qemu-system-aarch64" : "qemu-system-arm",
    `/usr/lib/u-boot/qemu_${architecture}/u-boot.bin`,
  ] as const;

export interface QemuOptions {
  readonly architecture?: QemuArchitecture;
  /** Raw images, as `virtio 0` and up. QEMU keeps writes to itself. */
  readonly disks?: readonly string[];
  /** Lets writes reach the images. */
  readonly keepWrites?: boolean;
  /** Files that are in RAM from the start, by address. */
  readonly files?: ReadonlyMap<number, string>;
  readonly megabytes?: number;
  /** A folder for QEMU's own TFTP server, on a network that leads nowhere else. */
  readonly tftp?: string;
}

/** Real U-Boot under QEMU, at its prompt, with no network. */
export class RealUboot {
  readonly #process: ChildProcessWithoutNullStreams;
  #output = "";
  #onOutput: (() => void) | undefined;

  private constructor(options: QemuOptions) {
    const { architecture = "arm64", disks = [], files = new Map(), megabytes = 1024, tftp } = options;
    const [program, firmware] = qemuNeeds(architecture);
    this.#process = spawn(program, [
      ...`-M virt -m ${megabytes} -nic none -display none -monitor none -serial stdio -no-reboot`.split(" "),
      ...["-cpu", architecture === "arm64" ? "cortex-a53" : "cortex-a15", "-bios", firmware],
      ...(tftp ? ["-netdev", `user,id=lan,restrict=on,tftp=${tftp}`, "-device", "virtio-net-device,netdev=lan"] : []),
      ...disks.flatMap((file) => [
        "-drive",
        `if=virtio,format=raw,snapshot=${options.keepWrites ? "off" : "on"},file=${file}`,
      ]),
      ...[...files].flatMap(([address, file]) => ["-device", `loader,force-raw=on,addr=${address},file=${file}`]),
    ]);
    const hear = (chunk: Buffer) => {
      this.#output += chunk.toString("latin1").replaceAll("\r", "");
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
  type(line: string, end = /\n(?:.*=> |> )$/, timeout?: number): Promise<string> {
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
