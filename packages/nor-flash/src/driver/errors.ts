export const EIO = 5;
export const ENODEV = 19;
export const EINVAL = 22;
export const EOPNOTSUPP = 95;
export const ETIMEDOUT = 110;
