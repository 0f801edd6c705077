import { concatBytes, formatSize, hex } from "@dryboot/bytes";
import { parseSigned } from "@dryboot/ucmd-core";
import { type TftpFault, type TftpRequest, tftpGet, tftpPut } from "../../driver/tftp-client.ts";
import { emptyFile, packetsLost, tftpRefused, tooLarge } from "../../findings.ts";
import { formatIp, parseIp } from "../../format/ip.ts";
import { TFTP_ERROR } from "../../format/tftp.ts";
import type { Adapter, Attempt } from "./adapter.ts";
import { Progress } from "./progress.ts";

/** One file to move. A transfer that succeeds fills in `transferred`. */
export interface Job {
  /** `NAME` or `SERVER:NAME`. With none, the name is made from the board's address. */
  bootFile: string;
  /** The memory to send. Without it, the file is loaded at the shell's load address. */
  readonly save?: { readonly address: number; readonly size: number };
  /** Set where a missing file is no mistake, as in the search of `pxe get`. */
  readonly optional?: boolean;
  transferred?: number;
}

const MAX_NAME_LENGTH = 127;
/** What fits an Ethernet frame. */
const MAX_BLOCK_SIZE = 1468;
const OVERWRITE = "\nTFTP error: trying to overwrite reserved memory...\n";

export const canTransfer = (adapter: Adapter, { bootFile }: Job): boolean =>
  (bootFile.includes(":") || adapter.needs("serverip")) && adapter.needs("ipaddr");

function readTuning({ shell, tuning }: Adapter): Omit<TftpRequest, "fileName"> {
  for (const name of Object.keys(tuning) as (keyof typeof tuning)[]) {
    const text = shell.env.get(name);
    if (text !== undefined) tuning[name] = Number(BigInt.asIntN(32, parseSigned(text, 10)));
  }
  if (tuning.tftptimeout < 1000) shell.print(`TFTP timeout (${tuning.tftptimeout} ms) too low, set min = 1000 ms\n`);
  if (tuning.tftptimeoutcountmax < 0) {
    shell.print(`TFTP timeout count max (${tuning.tftptimeoutcountmax} ms) negative, set to 0\n`);
  }
  tuning.tftptimeout = Math.max(tuning.tftptimeout, 1000);
  tuning.tftptimeoutcountmax = Math.max(tuning.tftptimeoutcountmax, 0);
  const blockSize = tuning.tftpblocksize & 0xffff;
  if (blockSize > MAX_BLOCK_SIZE)
    shell.print(`Capping tftp block size option to ${MAX_BLOCK_SIZE} (was ${blockSize})\n`);
  return {
    blockSize: Math.min(blockSize, MAX_BLOCK_SIZE),
    windowSize: tuning.tftpwindowsize & 0xffff,
    timeout: tuning.tftptimeout,
    retries: tuning.tftptimeoutcountmax,
  };
}

/** Works out the server and the file, and prints the heading. */
function announce(adapter: Adapter, { bootFile, save }: Job): { server: number; fileName: string } {
  const { shell, addresses } = adapter;
  const named = bootFile.includes(":") ? parseIp(bootFile) : 0;
  const server = named || addresses.serverip;
  let fileName = (named ? bootFile.replace(/^[^:]*:/, "") : bootFile).slice(0, MAX_NAME_LENGTH);
  if (bootFile === "") {
    fileName = `${hex(addresses.ipaddr, 8).toUpperCase()}.img`;
    shell.print(`*** Warning: no boot file name; using '${fileName}'\n`);
  }
  const routed = addresses.gatewayip && !adapter.isLocal(server);
  shell.print(`Using ${adapter.device} device\n`);
  shell.print(
    `TFTP ${save ? "to" : "from"} server ${formatIp(server)}; our IP address is ${formatIp(addresses.ipaddr)}`,
  );
  shell.print(
    `${routed ? `; sending through gateway ${formatIp(addresses.gatewayip)}` : ""}\nFilename '${fileName}'.\n`,
  );
  return { server, fileName };
}

function explain(adapter: Adapter, fault: TftpFault, job: Job, what: string): Attempt {
  const { shell } = adapter;
  switch (fault.reason) {
    case "silence":
      shell.print("\nRetry count exceeded; starting again\n");
      adapter.reportSilence(`The transfer of ${what} timed out`);
      return "again";
    case "no-room": {
      shell.print(OVERWRITE);
      const room = formatSize(shell.freeAt(shell.loadAddress));
      shell.report(tooLarge(`${what} does not fit the ${room} that are free at 0x${hex(shell.loadAddress)}`));
      return "failed";
    }
    case "option":
      shell.print(
        fault.name === "blksize" ? `Invalid blk size(=${fault.value})\n` : `Invalid timeout val(=${fault.value} s)\n`,
      );
      shell.report(tftpRefused(`The server answered ${what} with a ${fault.name} of ${fault.value}`));
      return "failed";
    case "refused": {
      const final = fault.code === TFTP_ERROR.notFound || fault.code === TFTP_ERROR.denied;
      shell.print(`\nTFTP error: '${fault.message}' (${fault.code})\n`);
      shell.print(final ? "Not retrying...\n" : "Starting again\n\n");
      if (!job.optional) shell.report(tftpRefused(`The server refused ${what}: ${fault.message}`));
      return final ? "failed" : "again";
    }
  }
}

/** One try at a transfer, with all that U-Boot prints of it. */
export async function transfer(adapter: Adapter, job: Job): Promise<Attempt> {
  const { shell } = adapter;
  const { save } = job;
  const tuning = readTuning(adapter);
  const { server, fileName } = announce(adapter, job);
  const what = `'${fileName}'`;
  const room = shell.freeAt(shell.loadAddress);
  if (!save && room === 0 && !shell.has("tftp-checks-blocks"))
    return explain(adapter, { reason: "no-room" }, job, what);
  if (save) shell.print(`Save address: 0x${hex(save.address)}\nSave size:    0x${hex(save.size)}\nSaving: *\b`);
  else shell.print(`Load address: 0x${hex(shell.loadAddress)}\nLoading: *\b`);

  const progress = new Progress(shell);
  if (!(await adapter.resolve(server, server))) {
    adapter.reportSilence(`No way was found to the TFTP server at ${formatIp(server)}`);
    return "failed";
  }
  const blocks: Uint8Array[] = [];
  let [size, timeouts] = [save?.size ?? 0, 0];
  const store = (block: Uint8Array) => {
    if (size + block.length > room) return false;
    size += block.length;
    blocks.push(block);
    return true;
  };
  const request: TftpRequest = {
    ...tuning,
    fileName,
    onSize: adapter.options.tftpSize ? (told) => Object.assign(progress, { size: told }) : undefined,
    onBlock: (number) => progress.block(number, save ? number * (tuning.blockSize ?? 0) : size),
    onTimeout() {
      timeouts++;
      shell.print("T ");
    },
  };

  const channel = await adapter.connect(server);
  try {
    if (save) shell.memory.use(save.address, size, `the data for ${what}`);
    const fault = await (save
      ? tftpPut(channel, request, shell.memory.source(save.address, size))
      : tftpGet(channel, request, store));
    if (fault) return explain(adapter, fault, job, what);
  } finally {
    channel.close();
    // What came before a failure stays in RAM.
    if (!save && size > 0) shell.memory.loadFile(shell.loadAddress, concatBytes(blocks), `tftp ${fileName}`);
  }

  progress.finish(size, adapter.options.tftpSize ?? false);
  if (timeouts > 0)
    shell.report(packetsLost(`${what} got through after ${timeouts} timeout${timeouts > 1 ? "s" : ""}`));
  job.transferred = size;
  if (size === 0) {
    if (!save) shell.report(emptyFile(`${what} is empty`));
    return "done";
  }
  shell.print(`Bytes transferred = ${size} (${hex(size)} hex)\n`);
  shell.env.setHex("filesize", size);
  shell.env.setHex("fileaddr", shell.loadAddress);
  return "done";
}

export const runTransfer = (adapter: Adapter, job: Job): Promise<boolean> =>
  adapter.run(
    () => canTransfer(adapter, job),
    () => transfer(adapter, job),
  );
