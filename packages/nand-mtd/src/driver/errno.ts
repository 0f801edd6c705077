/** As Linux numbers them. Drivers return them negated, and commands print them. */
export const Errno = {
  EIO: 5,
  EBADF: 9,
  ENOMEM: 12,
  EBUSY: 16,
  EEXIST: 17,
  ENODEV: 19,
  EINVAL: 22,
  ENFILE: 23,
  EFBIG: 27,
  ENOSPC: 28,
  EROFS: 30,
  ENAMETOOLONG: 36,
  /** More wrong bits than the ECC corrects. */
  EBADMSG: 74,
  EOPNOTSUPP: 95,
  /** The data is right, but took so much correcting that it should be moved. */
  EUCLEAN: 117,
} as const;

/** Whether a read's result means that its data is wrong. */
export const readFailed = (result: number): boolean => result < 0 && result !== -Errno.EUCLEAN;

/** Takes a driver's console messages. */
export type Log = (text: string) => void;
