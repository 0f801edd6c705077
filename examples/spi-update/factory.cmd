sf probe
load hostfs - ${loadaddr} v1/image.itb && sf update ${loadaddr} 100000 ${filesize} && saveenv
