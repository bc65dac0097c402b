/* The example driver lies in the package, where it is also the rival "arrays". */
#include "../wgbench/rivals/drivers/arrays/arrays.c"
