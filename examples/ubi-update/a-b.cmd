# Safe: the other volume is written, and only then chosen.
if test "${slot}" = a; then other=b; else other=a; fi
load hostfs - ${loadaddr} v2/image.itb || exit 1
ubi part ubi || exit 1
ubi write ${loadaddr} kernel-${other} ${filesize} || exit 1
setenv slot ${other}; setenv upgrade_available 1; setenv bootcount 0
saveenv
