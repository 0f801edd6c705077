ubi part ubi
ubi create kernel-a 80000 static
ubi create kernel-b 80000 static
load hostfs - ${loadaddr} v1/image.itb && ubi write ${loadaddr} kernel-a ${filesize} && saveenv
