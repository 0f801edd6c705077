export interface Datagram {
  /** The server's port. */
  readonly port: number;
  readonly bytes: Uint8Array;
  /** The milliseconds that `receive` waited for it. */
  readonly waited: number;
}

/** A UDP socket that talks to one TFTP server, for one transfer. */
export interface TftpChannel {
  /** Whether `receive` really waits. A modelled server answers at once or never. */
  readonly waits: boolean;
  /** With no port, to the one where the server takes requests. */
  send(bytes: Uint8Array, port?: number): void;
  /** The next packet, or nothing after `timeout` milliseconds. */
  receive(timeout: number): Promise<Datagram | undefined>;
  close(): void;
}

/** A TFTP server, as the means to open a channel to it. */
export type TftpServer = () => TftpChannel | Promise<TftpChannel>;
