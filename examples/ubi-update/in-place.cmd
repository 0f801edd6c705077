# Unsafe: UBI notices that an update was cut, but cannot bring back what it replaced.
load hostfs - ${loadaddr} v2/image.itb || exit 1
ubi part ubi && ubi write ${loadaddr} kernel-${slot} ${filesize}
