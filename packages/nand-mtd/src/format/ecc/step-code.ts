/** What `locate` returns when there are more flips than the code can place. */
export const BEYOND_REPAIR = -1;

/** A linear code over one step of a page. Masks and places in the OOB are the layout's business. */
export interface StepCode {
  /** How far apart `parities` puts the parity of each message. */
  readonly pitch: number;
  /** The parity of each of the messages, which lie end to end. The result is good until the next call. */
  parities(messages: Uint8Array): Uint8Array;
  /**
   * Finds the flips that explain the XOR of stored and computed parity, and returns how many there are.
   * Each goes into `flips` as `byte * 8 + bit`; bytes past the message are parity.
   */
  locate(difference: Uint8Array, flips: Int32Array): number;
}
