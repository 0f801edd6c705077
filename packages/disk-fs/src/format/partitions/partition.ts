/** A range of sectors. */
export interface Span {
  readonly start: number;
  readonly sectors: number;
}

export interface Partition extends Span {
  /** From 1; 0 stands for a whole disk. */
  readonly number: number;
  /** A GPT's name for it. U-Boot makes one up for an MBR's. */
  readonly name: string;
  /** What Linux takes as `PARTUUID`. */
  readonly uuid: string;
  /** Whether it is marked bootable or is an EFI system partition, which U-Boot treats alike. */
  readonly bootable: boolean;
  /** An MBR's type byte, or a GPT's type GUID. */
  readonly type: number | string;
}

/** What could be read of a table. */
export interface PartitionList<T extends Partition = Partition> {
  readonly partitions: readonly T[];
  /** What U-Boot prints each time that it looks further. */
  readonly fault?: string;
}
