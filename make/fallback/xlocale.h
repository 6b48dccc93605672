/* The headers of a server that was built with glibc 2.25 or older ask for this one. */
#include <locale.h>
