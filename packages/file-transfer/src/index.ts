export type { SerialLine } from "./driver/modem-link.ts";
export { type ModemFault, type ModemOptions, type ModemResult, receiveFile } from "./driver/modem-receiver.ts";
export { type TftpFault, type TftpRequest, tftpGet, tftpPut } from "./driver/tftp-client.ts";
export type { Datagram, TftpChannel, TftpServer } from "./model/channel.ts";
export { folderServer } from "./model/folder-server.ts";
export { Lan, type LanFaults, type LanOptions, type Lease } from "./model/lan.ts";
export { type NbdDisk, serveNbd } from "./model/nbd-server.ts";
export type { Connection, Listen } from "./model/stream.ts";
