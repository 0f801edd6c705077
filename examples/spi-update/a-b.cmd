# Safe: the other slot is written, and only then chosen.
if test "${slot}" = a; then other=b; target=180000; else other=a; target=100000; fi
load hostfs - ${loadaddr} v2/image.itb || exit 1
sf probe || exit 1
sf erase ${target} +${filesize} || exit 1
sf write ${loadaddr} ${target} ${filesize} || exit 1
setenv slot ${other}; setenv upgrade_available 1; setenv bootcount 0
saveenv
