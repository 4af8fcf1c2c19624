/* Starts loading a cache line. It never faults, whatever the address. */
#ifdef __GNUC__
#define ec_prefetch(address) __builtin_prefetch(address, 0, 2)
#else
#define ec_prefetch(address) ((void)(address))
#endif
