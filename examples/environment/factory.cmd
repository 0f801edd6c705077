mmc dev 0
load hostfs - ${loadaddr} v1/image.itb && mmc write ${loadaddr} 2000 200
setenv start 2000
setenv bootcmd 'mmc dev 0 && mmc read ${loadaddr} ${start} 200 && bootm ${loadaddr}'
saveenv
