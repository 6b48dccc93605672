// Include this before any other server header, and put those in an extern "C" block too.
#pragma once

// A server built without NLS makes gettext a macro, which would break this header later.
#include <locale>

extern "C" {
#include "postgres.h"

#include "fmgr.h"
#include "miscadmin.h"
#include "utils/memutils.h"
#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif
}
