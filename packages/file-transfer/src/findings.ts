import { defineFinding } from "@dryboot/register-bus";

export const noNetwork = defineFinding("network-absent", {
  summary: "A command uses the network, and nothing is connected to the board.",
  fix: "Give dryboot a server with --tftp DIR or --tftp-server HOST.",
});

export const noAnswer = defineFinding("network-no-answer", {
  summary: "A server did not answer, or stopped answering.",
  fix: "Check `serverip`, `netmask` and `gatewayip`, and that the script stops when a transfer fails.",
});

export const packetsLost = defineFinding("tftp-packets-lost", {
  summary: "A TFTP transfer got through, but only after waiting for packets that never came.",
  fix: "Lower `tftptimeout`, so that each loss costs less.",
});

export const tftpRefused = defineFinding("tftp-refused", {
  summary: "The TFTP server refused a transfer. RAM and `filesize` keep what an earlier load left.",
  fix: "Check the name of the file, and that the script stops when a transfer fails.",
});

export const emptyFile = defineFinding("tftp-empty-file", {
  summary: "Loading an empty file succeeds, but leaves `filesize` as an earlier load set it.",
  fix: "Put the real file on the server, or `setenv filesize 0` before the transfer.",
});

export const leaseNotKept = defineFinding("dhcp-autoload", {
  summary: "`dhcp` got an address, then failed to load a file that nobody named, so it fails and sets no variables.",
  fix: "Run `setenv autoload no` first.",
});

export const tooLarge = defineFinding("transfer-too-large", {
  summary: "A file does not fit between its load address and the end of free RAM.",
  fix: "Load it at a lower address, or in pieces.",
});

export const serialFailed = defineFinding("serial-transfer-failed", {
  summary: "An XMODEM or YMODEM transfer did not finish.",
  fix: "Serve the console with `dryboot console --listen PORT`, and send the file on that connection with `sb` or `sx`.",
});

export const noUsbHost = defineFinding("ums-no-host", {
  summary: "No host connects to `ums`, which gives up after a minute and still succeeds.",
  fix: "Give --nbd PORT, and connect an NBD client such as `nbdcopy` while `ums` runs.",
});
