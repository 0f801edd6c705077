import { Random } from "@dryboot/bytes";
import { parseIp } from "../format/ip.ts";
import type { TftpServer } from "./channel.ts";

/** What the DHCP server hands out. Addresses are dotted text, and names are byte strings. */
export interface Lease {
  readonly address?: string;
  readonly netmask?: string;
  readonly gateway?: string;
  readonly dns?: string;
  readonly bootFile?: string;
  readonly hostname?: string;
  readonly rootPath?: string;
}

export interface LanFaults {
  /** The chance, from 0 to 1, that a TFTP packet is lost. */
  readonly loss?: number;
  readonly seed?: number;
  /** The TFTP packets, in both directions, after which the server falls silent. */
  readonly serverDiesAfter?: number;
}

export interface LanOptions {
  readonly tftp?: TftpServer;
  /** The server's address. Without one, it is wherever the board looks for it. */
  readonly server?: string;
  /** Other addresses that answer. */
  readonly hosts?: readonly string[];
  /** By default there is a DHCP server if there is a TFTP server. */
  readonly dhcp?: Lease | false;
  /** The speed of the link. The default is 100. */
  readonly megabits?: number;
  readonly faults?: LanFaults;
}

/** The addresses of QEMU's user network. */
const DEFAULTS = { server: "10.0.2.2", address: "10.0.2.15", netmask: "255.255.255.0" };

/** Preamble, Ethernet, IP and UDP headers, check sequence and gap. */
const OVERHEAD_BYTES = 66;
const LATENCY = 50_000;

/** What is at the other end of the board's cable. */
export class Lan {
  readonly tftp: TftpServer | undefined;
  readonly lease: (Lease & { readonly server: string }) | undefined;
  readonly #options: LanOptions;
  readonly #random: Random;
  #packets = 0;

  constructor(options: LanOptions = {}) {
    const { tftp, server = DEFAULTS.server, dhcp = tftp && {} } = options;
    this.tftp = tftp;
    this.lease = dhcp ? { ...DEFAULTS, ...dhcp, server } : undefined;
    this.#options = options;
    this.#random = new Random(options.faults?.seed ?? 1);
  }

  /** Whether nothing at all is connected. */
  get empty(): boolean {
    return !this.tftp && !this.lease && !this.#options.server && !this.#options.hosts?.length;
  }

  hasServerAt(address: number): boolean {
    const { server } = this.#options;
    return this.tftp !== undefined && (server === undefined || parseIp(server) === address);
  }

  /** `expected` is where the board believes its server and gateway to be. A server with no fixed address is there. */
  answers(address: number, expected: readonly number[]): boolean {
    const { server, hosts = [] } = this.#options;
    if (this.tftp && server === undefined && expected.includes(address)) return true;
    const { lease } = this;
    return [server, lease?.server, lease?.gateway, lease?.dns, ...hosts].some(
      (host) => host && parseIp(host) === address,
    );
  }

  /** The nanoseconds that a UDP packet takes. */
  transitTime(bytes: number): number {
    return LATENCY + Math.round(((bytes + OVERHEAD_BYTES) * 8000) / (this.#options.megabits ?? 100));
  }

  /** Decides the fate of the next TFTP packet. */
  delivers(): boolean {
    const { loss = 0, serverDiesAfter = Infinity } = this.#options.faults ?? {};
    return ++this.#packets <= serverDiesAfter && !this.#random.chance(loss);
  }
}
