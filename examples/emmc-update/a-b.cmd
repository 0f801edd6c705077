# Safe: the other slot is written, and only then chosen.
if test "${slot}" = a; then other=b; else other=a; fi
load hostfs - ${loadaddr} v2/image.itb || exit 1
setexpr blocks ${filesize} + 1ff && setexpr blocks ${blocks} / 200
part start mmc 0 kernel-${other} start || exit 1
mmc dev 0 || exit 1
mmc write ${loadaddr} ${start} ${blocks} || exit 1
setenv slot ${other}; setenv upgrade_available 1; setenv bootcount 0
saveenv
