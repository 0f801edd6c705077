import { MILLISECOND, SECOND } from "@dryboot/register-bus";
import { type Shell, scanNumber } from "@dryboot/ucmd-core";
import { noAnswer, noNetwork } from "../../findings.ts";
import { formatIp, parseIp } from "../../format/ip.ts";
import type { TftpChannel } from "../../model/channel.ts";
import type { Lan } from "../../model/lan.ts";

/** How a U-Boot build differs in its networking. */
export interface AdapterOptions {
  /** As in `Using eth0 device`. */
  readonly device?: string;
  /** CONFIG_TFTP_TSIZE: the progress bar is 50 marks, whatever the size. */
  readonly tftpSize?: boolean;
  /** CONFIG_BOOTP_SERVERIP: DHCP changes neither `serverip` nor `bootfile`. */
  readonly keepServer?: boolean;
}

/** After `again`, U-Boot starts over if `netretry` allows. */
export type Attempt = "done" | "failed" | "again";

const ADDRESS_NAMES = ["ipaddr", "serverip", "gatewayip", "netmask", "dnsip"] as const;
const ARP = { tries: 4, timeout: 5 * SECOND };
const RESTART_DELAY = 10 * SECOND;
/** The milliseconds between looks for a Ctrl-C, while a real server is awaited. */
const POLL = 100;

class Aborted extends Error {}

/** U-Boot's side of the cable, with what it remembers between commands. */
export class Adapter {
  readonly shell: Shell;
  readonly lan: Lan;
  readonly options: AdapterOptions;
  readonly device: string;
  /** They follow the variables, but DHCP sets them first, and copies them back only if the whole command succeeds. */
  readonly addresses = { ipaddr: 0, serverip: 0, gatewayip: 0, netmask: 0, dnsip: 0 };
  /** Each keeps its value after its variable is deleted. */
  readonly tuning = { tftpblocksize: 1468, tftpwindowsize: 1, tftptimeout: 5000, tftptimeoutcountmax: 10 };

  constructor(shell: Shell, lan: Lan, options: AdapterOptions) {
    this.shell = shell;
    this.lan = lan;
    this.options = options;
    this.device = options.device ?? "eth0";
    const follow = (changed: string) => {
      const name = ADDRESS_NAMES.find((known) => known === changed);
      if (name) this.addresses[name] = parseIp(shell.env.get(name));
    };
    for (const name of ADDRESS_NAMES) follow(name);
    shell.env.watchers.push(follow);
  }

  /** Runs a protocol, and again as `netretry` asks. `ready` prints what is missing. Returns whether it succeeded. */
  async run(ready: () => boolean, attempt: () => Promise<Attempt>): Promise<boolean> {
    const { shell } = this;
    const rotates = shell.env.get("ethrotate") !== "no";
    if (!rotates && (shell.env.get("ethact") ?? this.device) !== this.device) return false;
    if (rotates) shell.env.set("ethact", this.device);
    const retry = shell.env.get("netretry") ?? "no";
    const retries = retry === "yes" ? Infinity : retry === "once" ? 1 : Number(scanNumber(retry, 0).value);
    try {
      for (let tries = 1; ready(); tries++) {
        const started = shell.clock.now;
        const result = await attempt();
        if (result === "done") return true;
        // With no other device to rotate to, U-Boot gives up on a failure, and pauses before it starts over.
        if (tries > retries || (rotates && result === "failed")) break;
        await this.wait(rotates ? RESTART_DELAY : 0);
        shell.budget.spend(10_000 + (10 * (shell.clock.now - started)) / MILLISECOND);
      }
    } catch (error) {
      if (!(error instanceof Aborted)) throw error;
      shell.print("\nAbort\n");
    }
    return false;
  }

  /** Whether an address is set. If not, says so. */
  needs(name: "ipaddr" | "serverip"): boolean {
    if (this.addresses[name] === 0) this.shell.print(`*** ERROR: \`${name}' not set\n`);
    return this.addresses[name] !== 0;
  }

  storeAddresses(): void {
    for (const name of ADDRESS_NAMES) {
      const kept = this.addresses[name] === 0 || (name === "serverip" && this.options.keepServer);
      if (!kept) this.shell.env.set(name, formatIp(this.addresses[name]));
    }
  }

  /** Lets time pass. A Ctrl-C ends the protocol that is running. */
  async wait(nanoseconds: number): Promise<void> {
    this.shell.budget.spend(100);
    if (!(await this.shell.delay(nanoseconds))) throw new Aborted();
  }

  isLocal(address: number): boolean {
    return ((address ^ this.addresses.ipaddr) & this.addresses.netmask) === 0;
  }

  /** Finds the first hop to an address by ARP. `expected` adds to the places where a floating server is. */
  async resolve(address: number, ...expected: number[]): Promise<boolean> {
    const { gatewayip, serverip } = this.addresses;
    const hop = this.isLocal(address) ? address : gatewayip || address;
    for (let i = 0; i < ARP.tries; i++) {
      if (!this.isLocal(address) && !gatewayip) this.shell.print("## Warning: gatewayip needed but not set\n");
      const answered = this.lan.answers(hop, [serverip, gatewayip, ...expected]);
      await this.wait(answered ? 2 * this.lan.transitTime(0) : ARP.timeout);
      if (answered) return true;
    }
    this.shell.print("\nARP Retry count exceeded; starting again\n");
    return false;
  }

  reportSilence(message: string): void {
    this.shell.report(this.lan.empty ? noNetwork(`${message}: nothing is on the network`) : noAnswer(message));
  }

  /** A channel to the TFTP server at an address, over a link that takes time and may lose packets. */
  async connect(address: number): Promise<TftpChannel> {
    const { lan, shell } = this;
    const server = lan.hasServerAt(address) ? await lan.tftp?.() : undefined;
    const carries = (bytes: Uint8Array) => {
      shell.clock.advance(lan.transitTime(bytes.length), "eth_transfer");
      return lan.delivers();
    };
    const receive = async (timeout: number) => {
      for (let waited = 0; waited < timeout; ) {
        if (shell.interrupted()) throw new Aborted();
        const slice = server?.waits ? Math.min(POLL, timeout - waited) : timeout - waited;
        const datagram = await server?.receive(slice);
        waited += datagram?.waited ?? slice;
        if (datagram && carries(datagram.bytes)) return { ...datagram, waited };
        if (datagram) continue;
        if (server?.waits) shell.clock.advance(slice * MILLISECOND);
        else await this.wait(slice * MILLISECOND);
      }
      return undefined;
    };
    return {
      waits: true,
      send: (bytes, port) => void (carries(bytes) && server?.send(bytes, port)),
      receive,
      close: () => server?.close(),
    };
  }
}
